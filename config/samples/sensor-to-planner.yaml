# A reading has 25 ms to cross a radio and a backbone, and to be served.
apiVersion: sojourn.dev/v1alpha1
kind: PathBudget
metadata: {name: sensor-to-planner}
spec:
  hops:
  - {name: radio, queueProfileRef: {name: factory-wifi}, flow: readings}
  - {name: backbone, fixedDelay: 5ms}
  - {name: service, queueProfileRef: {name: planner}}
  objectives:
  - {name: loop, delay: 25ms, maxProbability: 1e-6}
---
apiVersion: sojourn.dev/v1alpha1
kind: QueueProfile
metadata: {name: factory-wifi}
spec:
  link: {rate: 20Mbit/s}
  flows:
  - name: readings
    traffic:
      poisson: {rate: 500/s}
      size: {distribution: Fixed, mean: 200}
  - name: others
    traffic:
      poisson: {rate: 9Mbit/s}
      size: {distribution: Fixed, mean: 1400}
---
apiVersion: sojourn.dev/v1alpha1
kind: QueueProfile
metadata: {name: planner}
spec:
  link: {rate: 2000/s, servers: 2}
  flows:
  - name: readings
    traffic:
      poisson: {rate: 500/s}
