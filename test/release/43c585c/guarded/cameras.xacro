<?xml version='1.0' encoding='utf-8'?>
<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="cameras">
  <!-- Written by camera_placement. Use: <xacro:include filename="cameras.xacro"/> -->
  <link name="above_link"/>
  <joint name="above_link_joint" type="fixed">
    <parent link="world"/>
    <child link="above_link"/>
    <origin xyz="0.1 0.2 4.0" rpy="0.0 1.514952749354 -1.107148717794"/>
  </joint>
  <link name="above_optical_frame"/>
  <joint name="above_optical_frame_joint" type="fixed">
    <parent link="above_link"/>
    <child link="above_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
  <link name="south_link"/>
  <joint name="south_link_joint" type="fixed">
    <parent link="world"/>
    <child link="south_link"/>
    <origin xyz="0.5 -3.0 2.5" rpy="0.0 0.534395195037 1.73594500421"/>
  </joint>
  <link name="south_optical_frame"/>
  <joint name="south_optical_frame_joint" type="fixed">
    <parent link="south_link"/>
    <child link="south_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
  <link name="east_link"/>
  <joint name="east_link_joint" type="fixed">
    <parent link="world"/>
    <child link="east_link"/>
    <origin xyz="3.5 1.0 2.5" rpy="0.0 0.459236353486 -2.863292994585"/>
  </joint>
  <link name="east_optical_frame"/>
  <joint name="east_optical_frame_joint" type="fixed">
    <parent link="east_link"/>
    <child link="east_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
</robot>
