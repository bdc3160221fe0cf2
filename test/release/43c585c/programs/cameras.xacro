<?xml version='1.0' encoding='utf-8'?>
<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="cameras">
  <!-- Written by camera_placement. Use: <xacro:include filename="cameras.xacro"/> -->
  <link name="top_1_link"/>
  <joint name="top_1_link_joint" type="fixed">
    <parent link="world"/>
    <child link="top_1_link"/>
    <origin xyz="0.174499966 1.740289695 3.5" rpy="0.0 1.042966532556 -1.670732935054"/>
  </joint>
  <link name="top_1_optical_frame"/>
  <joint name="top_1_optical_frame_joint" type="fixed">
    <parent link="top_1_link"/>
    <child link="top_1_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
  <link name="top_2_link"/>
  <joint name="top_2_link_joint" type="fixed">
    <parent link="world"/>
    <child link="top_2_link"/>
    <origin xyz="1.263414216 -1.989045999 3.5" rpy="0.0 0.904984649385 2.136686912971"/>
  </joint>
  <link name="top_2_optical_frame"/>
  <joint name="top_2_optical_frame_joint" type="fixed">
    <parent link="top_2_link"/>
    <child link="top_2_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
</robot>
