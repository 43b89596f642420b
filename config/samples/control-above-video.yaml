# The link of control-beside-video, with the control loop in a class of its own. It now waits for one video packet
# at most, and not for a burst of key frames, so its deadline falls from 12 ms to half of one.
apiVersion: sojourn.dev/v1alpha1
kind: QueueProfile
metadata: {name: control-above-video}
spec:
  link:
    rate: 100Mbit/s
    buffer: 200
    classes: [{name: urgent}, {name: bulk}]
  flows:
  - name: control
    class: urgent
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
  - {name: control-deadline, class: urgent, delay: 500us, maxProbability: 1e-9}
  - {name: video-deadline, flow: video, delay: 12ms, maxProbability: 0.001}
  recommendDrop: {}
