<robot name="human" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="width" default="0.4"/>
  <link name="body">
    <collision><origin xyz="0 0 0.75"/><geometry><box size="0.3 $(arg width) 1.5"/></geometry></collision>
  </link>
  <link name="head"><collision><geometry><box size="0.2 0.2 0.25"/></geometry></collision></link>
  <link name="arm">
    <collision><origin xyz="0.3 0 0"/><geometry><box size="0.6 0.1 0.1"/></geometry></collision>
  </link>
  <joint name="neck" type="continuous">
    <parent link="body"/><child link="head"/><origin xyz="0 0 1.62"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="shoulder" type="continuous">
    <parent link="body"/><child link="arm"/><origin xyz="0 0.3 1.4"/><axis xyz="0 1 0"/>
  </joint>
</robot>
