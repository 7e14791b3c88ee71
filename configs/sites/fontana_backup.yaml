# The homes of fontana on a weak grid, under a tariff that pays for emptying the battery each night.
format: 1
extends: fontana
name: fontana_backup

# Modelled, and far more than Fontana has. They are as many and as long as Puerto Rico's in 2024: 19
# interruptions and 73 hours for each customer, major events included (US Energy Information
# Administration, 2025, from Form EIA-861). The US mean in 2017 was 1.4 and 7.8 hours.
outages: {per_year: 19, mean_hours: 3.84}

penalties: {unserved: 20}       # assumed: high, as for a household that buys a battery for it

carbon:
  intensity: fontana/carbon

market:
  tariff: flat_net_billing
