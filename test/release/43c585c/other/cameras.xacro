<?xml version='1.0' encoding='utf-8'?>
<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="cameras">
  <!-- Written by camera_placement. Use: <xacro:include filename="cameras.xacro"/> -->
  <link name="first_link"/>
  <joint name="first_link_joint" type="fixed">
    <parent link="world"/>
    <child link="first_link"/>
    <origin xyz="0.0 -2.5 2.5" rpy="0.0 0.674740942224 1.570796326795"/>
  </joint>
  <link name="first_optical_frame"/>
  <joint name="first_optical_frame_joint" type="fixed">
    <parent link="first_link"/>
    <child link="first_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
  <link name="second_link"/>
  <joint name="second_link_joint" type="fixed">
    <parent link="world"/>
    <child link="second_link"/>
    <origin xyz="0.3 -2.5 2.5" rpy="0.0 0.656411720166 1.297787623708"/>
  </joint>
  <link name="second_optical_frame"/>
  <joint name="second_optical_frame_joint" type="fixed">
    <parent link="second_link"/>
    <child link="second_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
</robot>
