# Southern California Edison's TOU-EV-4 of March 2019, for charging vehicles, as acnportal lists it.
format: 1
name: SCE TOU-EV-4
currency: USD
energy:
  - when: {months: [6, 7, 8, 9], days: weekdays, start: "12:00", end: "18:00"}
    price: 0.26668
  - when: {months: [6, 7, 8, 9], days: weekdays, start: "8:00", end: "23:00"}
    price: 0.0925
  - when: {months: [6, 7, 8, 9]}
    price: 0.05623
  - when: {days: weekdays, start: "12:00", end: "18:00"}
    price: 0.0869
  - when: {days: weekdays, start: "8:00", end: "23:00"}
    price: 0.07492
  - price: 0.06087
demand:
  - price: 15.51
demand_minutes: 15
