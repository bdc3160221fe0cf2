<robot name="gantry" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="post_height" default="2.0"/>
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
  <xacro:box name="post" size="0.2 0.2 $(arg post_height)" centre="0 0 1.2"/>
  <xacro:box name="glass" size="0.02 2 2" centre="0 0 1"/>
  <xacro:box name="door" size="0.7 0.05 1.5" centre="0.35 0 0.75"/>
  <xacro:box name="cart" size="0.5 0.5 0.8" centre="0 0 0.4"/>
  <xacro:box name="arm" size="0.7 0.2 0.2" centre="0.35 0 0.1"/>
  <xacro:box name="wrist" size="0.2 0.2 0.3" centre="0 0 0.15"/>
  <xacro:box name="tool" size="0.3 0.1 0.1" centre="0.15 0 0"/>
  <xacro:join name="post_foot" type="fixed" parent="world" child="post" at="-2.2 2.2 0" axis="0 0 1"/>
  <xacro:join name="glass_foot" type="fixed" parent="world" child="glass" at="2.3 0 0" axis="0 0 1"/>
  <xacro:join name="hinge" type="revolute" parent="world" child="door" at="-1.9 1 0" axis="0 0 1"/>
  <xacro:join name="left_slide" type="prismatic" parent="world" child="cart" at="0 0 0" axis="1 0 0"/>
  <xacro:join name="left_turn" type="continuous" parent="cart" child="arm" at="0 0 0.8" axis="0 0 1"/>
  <xacro:join name="bend" type="revolute" parent="arm" child="wrist" at="0.6 0 0.2" axis="0 1 0"/>
  <xacro:join name="twist" type="revolute" parent="wrist" child="tool" at="0 0 0.3" axis="0 0 1"/>
</robot>
