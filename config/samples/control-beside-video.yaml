# A control loop shares a link with four cameras that send whole frames, and may be late once in a million.
apiVersion: sojourn.dev/v1alpha1
kind: QueueProfile
metadata: {name: control-beside-video}
spec:
  link: {rate: 100Mbit/s, buffer: 200}
  flows:
  - name: control
    traffic:
      periodic: {period: 1ms}
      size: {distribution: Fixed, mean: 200}
  - name: video
    count: 4
    traffic:
      periodic: {period: 40ms}
      batch: {pattern: [40, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8]}
      size: {distribution: Fixed, mean: 1400}
  objectives:
  - {name: control-deadline, flow: control, delay: 12ms, maxProbability: 1e-6}
