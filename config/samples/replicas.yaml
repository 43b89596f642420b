# Twelve replicas, each serving 25 requests a second, share one queue. status.headroom.servers is how many are needed.
apiVersion: sojourn.dev/v1alpha1
kind: QueueProfile
metadata: {name: replicas}
spec:
  link: {rate: 25/s, servers: 12}
  flows:
  - name: requests
    traffic:
      markov:
        states:
        - {name: usual, rate: 120/s, meanDuration: 50s}
        - {name: rush, rate: 220/s, meanDuration: 10s}
  objectives:
  - {name: latency, delay: 300ms, maxProbability: 0.001}
