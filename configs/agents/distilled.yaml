# DAgger on mpc, then PPO. What is left out here is as in ppo.yaml.
imitation: {teacher: mpc, rounds: 3, days: 30, updates: 3000, learning_rate: 0.003}
exploration: 0.3        # more would wash out what was taught

tasks:
  UrbanIntraday-v0: {steps: 16000000}
  UrbanFullDay-v0: {steps: 10000000}
  AirconIntraday-v0: &slow_teacher {imitation: {days: 10}}    # mpc takes three seconds a day
  AirconIntraday-v1: *slow_teacher
  FeederRealTime-v0:
    imitation: {days: 6, learning_rate: 0.001}
    steps: 4000000
    exploration: 0.1
    learning_rate: 0.0007   # at this little noise, larger steps wreck what was taught
