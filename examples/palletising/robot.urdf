<?xml version="1.0"?>
<!-- A palletising robot: an arm that turns on a column, with a gripper that moves up and down. -->
<robot name="palletiser">
  <link name="world">
    <collision><origin xyz="0 0 0.85"/><geometry><cylinder radius="0.18" length="1.7"/></geometry></collision>
  </link>
  <link name="arm">
    <collision><origin xyz="0.5 0 0.1"/><geometry><box size="1.5 0.25 0.2"/></geometry></collision>
  </link>
  <link name="gripper">
    <collision><origin xyz="0 0 0.03"/><geometry><box size="0.3 0.3 0.06"/></geometry></collision>
    <collision><origin xyz="0 0 0.7"/><geometry><cylinder radius="0.04" length="1.3"/></geometry></collision>
  </link>
  <joint name="turn" type="revolute">
    <parent link="world"/><child link="arm"/><origin xyz="0 0 1.7"/><axis xyz="0 0 1"/>
    <limit lower="-2.8" upper="2.8" effort="500" velocity="1.5"/>
  </joint>
  <!-- Its position is the height of the gripper's underside over the floor. -->
  <joint name="lift" type="prismatic">
    <parent link="arm"/><child link="gripper"/><origin xyz="1.1 0 -1.7"/><axis xyz="0 0 1"/>
    <limit lower="0.4" upper="1.5" effort="500" velocity="1"/>
  </joint>
</robot>
