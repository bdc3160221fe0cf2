<?xml version="1.0"?>
<!-- A six-axis arm with 1.3 m of reach and a two-finger gripper. At zero it points straight up. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <!-- A cylinder along z, or along y when it lies across the arm. -->
  <xacro:macro name="tube" params="radius length xyz across:=false colour:=arm_shell">
    <visual>
      <origin xyz="${xyz}" rpy="${pi / 2 if across else 0} 0 0"/>
      <geometry><cylinder radius="${radius}" length="${length}"/></geometry>
      <material name="${colour}"/>
    </visual>
  </xacro:macro>

  <xacro:macro name="arm_joint" params="name parent child xyz axis limit">
    <joint name="${name}" type="revolute">
      <parent link="${parent}"/>
      <child link="${child}"/>
      <origin xyz="${xyz}"/>
      <axis xyz="${axis}"/>
      <limit lower="${-radians(limit)}" upper="${radians(limit)}" effort="150" velocity="2"/>
    </joint>
  </xacro:macro>

  <xacro:macro name="finger" params="side sign *mimic">
    <link name="${side}_finger">
      <visual>
        <origin xyz="0 ${sign * 0.008} 0.045"/>
        <geometry><box size="0.03 0.016 0.09"/></geometry>
        <material name="arm_joint"/>
      </visual>
    </link>
    <joint name="${side}_finger_joint" type="prismatic">
      <parent link="gripper"/>
      <child link="${side}_finger"/>
      <origin xyz="0 0 0.09"/>
      <axis xyz="0 ${sign} 0"/>
      <limit lower="0" upper="0.06" effort="100" velocity="0.2"/>
      <xacro:if value="${sign &lt; 0}"><xacro:insert_block name="mimic"/></xacro:if>
    </joint>
  </xacro:macro>

  <xacro:macro name="demo_arm" params="parent xyz">
    <material name="arm_shell"><color rgba="0.95 0.55 0.1 1"/></material>
    <material name="arm_joint"><color rgba="0.22 0.23 0.26 1"/></material>

    <link name="arm_base"><xacro:tube radius="0.13" length="0.12" xyz="0 0 0.06" colour="arm_joint"/></link>
    <joint name="arm_mount" type="fixed">
      <parent link="${parent}"/>
      <child link="arm_base"/>
      <origin xyz="${xyz}"/>
    </joint>

    <link name="turret">
      <xacro:tube radius="0.11" length="0.18" xyz="0 0 0.09"/>
      <xacro:tube radius="0.115" length="0.22" xyz="0 0 0.2" across="true"/>
    </link>
    <xacro:arm_joint name="joint_1" parent="arm_base" child="turret" xyz="0 0 0.12" axis="0 0 1" limit="185"/>

    <link name="upper_arm">
      <xacro:tube radius="0.1" length="0.13" xyz="0 0.175 0" across="true" colour="arm_joint"/>
      <xacro:tube radius="0.065" length="0.62" xyz="0 0.175 0.31"/>
      <xacro:tube radius="0.085" length="0.15" xyz="0 0.165 0.62" across="true" colour="arm_joint"/>
    </link>
    <xacro:arm_joint name="joint_2" parent="turret" child="upper_arm" xyz="0 0 0.2" axis="0 1 0" limit="120"/>

    <link name="elbow">
      <xacro:tube radius="0.085" length="0.18" xyz="0 0 0" across="true"/>
      <xacro:tube radius="0.07" length="0.3" xyz="0 0 0.02"/>
    </link>
    <xacro:arm_joint name="joint_3" parent="upper_arm" child="elbow" xyz="0 0 0.62" axis="0 1 0" limit="155"/>

    <link name="forearm">
      <xacro:tube radius="0.052" length="0.4" xyz="0 0 0.2"/>
      <xacro:tube radius="0.058" length="0.13" xyz="0 0 0.41" across="true" colour="arm_joint"/>
    </link>
    <xacro:arm_joint name="joint_4" parent="elbow" child="forearm" xyz="0 0 0.17" axis="0 0 1" limit="190"/>

    <link name="wrist"><xacro:tube radius="0.045" length="0.1" xyz="0 0 0.05"/></link>
    <xacro:arm_joint name="joint_5" parent="forearm" child="wrist" xyz="0 0 0.41" axis="0 1 0" limit="125"/>

    <link name="gripper">
      <xacro:tube radius="0.04" length="0.04" xyz="0 0 0.02" colour="arm_joint"/>
      <visual>
        <origin xyz="0 0 0.065"/>
        <geometry><box size="0.06 0.16 0.05"/></geometry>
        <material name="arm_joint"/>
      </visual>
    </link>
    <xacro:arm_joint name="joint_6" parent="wrist" child="gripper" xyz="0 0 0.1" axis="0 0 1" limit="350"/>

    <xacro:finger side="left" sign="1"><none/></xacro:finger>
    <xacro:finger side="right" sign="-1"><mimic joint="left_finger_joint"/></xacro:finger>
  </xacro:macro>
</robot>
