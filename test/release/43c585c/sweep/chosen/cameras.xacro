<?xml version='1.0' encoding='utf-8'?>
<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="cameras">
  <!-- Written by camera_placement. Use: <xacro:include filename="cameras.xacro"/> -->
  <link name="top_1_link"/>
  <joint name="top_1_link_joint" type="fixed">
    <parent link="world"/>
    <child link="top_1_link"/>
    <origin xyz="1.037866307 0.159428817 2.8" rpy="0.0 1.360601910452 0.823968011866"/>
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
    <origin xyz="-1.441364362 -0.24136897 2.8" rpy="0.0 0.501318866063 0.711610519018"/>
  </joint>
  <link name="top_2_optical_frame"/>
  <joint name="top_2_optical_frame_joint" type="fixed">
    <parent link="top_2_link"/>
    <child link="top_2_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
</robot>
