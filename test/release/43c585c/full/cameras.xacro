<?xml version='1.0' encoding='utf-8'?>
<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="cameras">
  <!-- Written by camera_placement. Use: <xacro:include filename="cameras.xacro"/> -->
  <link name="top_1_link"/>
  <joint name="top_1_link_joint" type="fixed">
    <parent link="world"/>
    <child link="top_1_link"/>
    <origin xyz="-1.841628493 0.114357053 2.8" rpy="0.049332837546 0.588891102202 -0.31751617107"/>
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
    <origin xyz="1.410531354 0.371764072 2.8" rpy="0.003314687959 1.403120647718 1.891943137539"/>
  </joint>
  <link name="top_2_optical_frame"/>
  <joint name="top_2_optical_frame_joint" type="fixed">
    <parent link="top_2_link"/>
    <child link="top_2_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
  <link name="aimed_link"/>
  <joint name="aimed_link_joint" type="fixed">
    <parent link="world"/>
    <child link="aimed_link"/>
    <origin xyz="1.012120831 -2.2 2.5" rpy="0.0 0.554571165931 2.001980397686"/>
  </joint>
  <link name="aimed_optical_frame"/>
  <joint name="aimed_optical_frame_joint" type="fixed">
    <parent link="aimed_link"/>
    <child link="aimed_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
  <link name="corner_link"/>
  <joint name="corner_link_joint" type="fixed">
    <parent link="world"/>
    <child link="corner_link"/>
    <origin xyz="-2.0 2.273314762 2.272258165" rpy="0.0 0.949905027329 -1.162159978178"/>
  </joint>
  <link name="corner_optical_frame"/>
  <joint name="corner_optical_frame_joint" type="fixed">
    <parent link="corner_link"/>
    <child link="corner_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
  <link name="door_link"/>
  <joint name="door_link_joint" type="fixed">
    <parent link="world"/>
    <child link="door_link"/>
    <origin xyz="-2.6 -0.5 2.3" rpy="0.05235987756 0.610865238198 0.0872664626"/>
  </joint>
  <link name="door_optical_frame"/>
  <joint name="door_optical_frame_joint" type="fixed">
    <parent link="door_link"/>
    <child link="door_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
</robot>
