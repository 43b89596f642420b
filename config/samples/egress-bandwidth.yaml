# A pod with kubernetes.io/egress-bandwidth: 10M, where the bandwidth plugin is given a burst of 64 kB.
# Its queue holds 25 ms of the rate and one burst: 68 packets of this size.
apiVersion: sojourn.dev/v1alpha1
kind: QueueProfile
metadata: {name: egress-bandwidth}
spec:
  link: {rate: 10Mbit/s, burst: 64000, buffer: 68}
  flows:
  - name: responses
    traffic:
      poisson: {rate: 4Mbit/s}
      batch: {mean: 8}
      size: {distribution: Fixed, mean: 1400}
  objectives:
  - {name: shaping-delay, delay: 50ms, maxProbability: 0.001}
