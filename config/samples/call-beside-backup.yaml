# A backup fills the uplink's buffer, and a call waits behind it. The status has the drop function that cures that.
apiVersion: sojourn.dev/v1alpha1
kind: QueueProfile
metadata: {name: call-beside-backup}
spec:
  link: {rate: 20Mbit/s, buffer: 200}
  flows:
  - name: call
    traffic:
      periodic: {period: 20ms}
      size: {distribution: Fixed, mean: 200}
  - name: backup
    count: 4
    traffic:
      tcp: {congestionControl: Cubic, roundTrip: 30ms}
  objectives:
  - {name: call-quality, flow: call, delay: 30ms, maxProbability: 0.02}
  recommendDrop: {}
