<robot name="mobile_arm" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:macro name="box" params="name size centre">
    <link name="${name}">
      <collision><origin xyz="${centre}"/><geometry><box size="${size}"/></geometry></collision>
    </link>
  </xacro:macro>
  <xacro:macro name="join" params="name type parent child at axis">
    <joint name="${name}" type="${type}">
      <parent link="${parent}"/><child link="${child}"/><origin xyz="${at}"/><axis xyz="${axis}"/>
      <limit lower="-1.5" upper="1.5" effort="1" velocity="1"/>
    </joint>
  </xacro:macro>
  <xacro:box name="world" size="6 6 0.1" centre="0 0 -0.05"/>
  <xacro:box name="cart" size="0.6 0.5 0.5" centre="0 0 0.25"/>
  <xacro:box name="turret" size="0.3 0.3 0.3" centre="0 0 0.15"/>
  <xacro:box name="upper_arm" size="0.2 0.2 0.6" centre="0 0 0.3"/>
  <xacro:box name="forearm" size="0.8 0.15 0.15" centre="0.4 0 0"/>
  <joint name="base" type="planar"><parent link="world"/><child link="cart"/><axis xyz="0 0 1"/></joint>
  <xacro:join name="joint_1" type="revolute" parent="cart" child="turret" at="0 0 0.5" axis="0 0 1"/>
  <xacro:join name="joint_2" type="revolute" parent="turret" child="upper_arm" at="0 0 0.1" axis="0 1 0"/>
  <xacro:join name="joint_3" type="revolute" parent="upper_arm" child="forearm" at="0 0 0.6" axis="0 -1 0"/>
</robot>
