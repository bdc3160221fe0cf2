<?xml version='1.0' encoding='utf-8'?>
<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="cameras">
  <!-- Written by camera_placement. Use: <xacro:include filename="cameras.xacro"/> -->
  <link name="top_link"/>
  <joint name="top_link_joint" type="fixed">
    <parent link="world"/>
    <child link="top_link"/>
    <origin xyz="1.749975634969 -1.259951146496 1.970048754164" rpy="6.63825e-07 0.568162198128 2.485055767743"/>
  </joint>
  <link name="top_optical_frame"/>
  <joint name="top_optical_frame_joint" type="fixed">
    <parent link="top_link"/>
    <child link="top_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
</robot>
