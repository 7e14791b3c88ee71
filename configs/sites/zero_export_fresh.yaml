# `zero_export`, with intraday forecasts whose errors no policy can recognise and take out.
format: 1
extends: zero_export
name: zero_export_fresh

forecast_errors:
  fresh_walks: true
