# `aircon`, with intraday forecasts whose errors no policy can recognise and take out.
format: 1
extends: aircon
name: aircon_fresh

forecast_errors:
  fresh_walks: true
