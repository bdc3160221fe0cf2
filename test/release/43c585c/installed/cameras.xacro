<?xml version='1.0' encoding='utf-8'?>
<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="cameras">
  <!-- Written by camera_placement. Use: <xacro:include filename="cameras.xacro"/> -->
  <link name="top_link"/>
  <joint name="top_link_joint" type="fixed">
    <parent link="world"/>
    <child link="top_link"/>
    <origin xyz="1.7 -1.3 2.0" rpy="0.0 0.579306025236 2.488746022489"/>
  </joint>
  <link name="top_optical_frame"/>
  <joint name="top_optical_frame_joint" type="fixed">
    <parent link="top_link"/>
    <child link="top_optical_frame"/>
    <origin xyz="0.0 0.0 0.0" rpy="-1.570796326795 0.0 -1.570796326795"/>
  </joint>
</robot>
