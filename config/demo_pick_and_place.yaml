# One cycle: grip a part on the pick table, and set it down on the place table.
joint_names: [joint_1, joint_2, joint_3, joint_4, joint_5, joint_6, left_finger_joint]
points:
  - positions: [0, 0.557, 1.18, 0, 1.404, 0, 0.06]
    time_from_start: {sec: 0, nanosec: 0}
  - positions: [0, 0.745, 1.423, 0, 0.974, 0, 0.06]
    time_from_start: {sec: 1, nanosec: 500000000}
  - positions: [0, 0.745, 1.423, 0, 0.974, 0, 0.04]
    time_from_start: {sec: 2, nanosec: 500000000}
  - positions: [0, 0.363, 1.207, 0, 1.571, 0, 0.04]
    time_from_start: {sec: 4, nanosec: 0}
  - positions: [-1.571, 0.363, 1.207, 0, 1.571, 0, 0.04]
    time_from_start: {sec: 6, nanosec: 0}
  - positions: [-1.571, 0.814, 1.291, 0, 1.036, 0, 0.04]
    time_from_start: {sec: 7, nanosec: 500000000}
  - positions: [-1.571, 0.814, 1.291, 0, 1.036, 0, 0.06]
    time_from_start: {sec: 8, nanosec: 500000000}
  - positions: [-1.571, 0.195, 1.338, 0, 1.608, 0, 0.06]
    time_from_start: {sec: 10, nanosec: 0}
  - positions: [0, 0.557, 1.18, 0, 1.404, 0, 0.06]
    time_from_start: {sec: 12, nanosec: 0}
