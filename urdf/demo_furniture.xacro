<?xml version="1.0"?>
<!-- Colours, and macros for things that stand on the floor of a cell whose root link is `world`. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <material name="concrete"><color rgba="0.62 0.63 0.64 1"/></material>
  <material name="plaster"><color rgba="0.88 0.88 0.85 1"/></material>
  <material name="steel"><color rgba="0.35 0.38 0.42 1"/></material>
  <material name="worktop"><color rgba="0.8 0.82 0.84 1"/></material>
  <material name="rack_blue"><color rgba="0.2 0.36 0.6 1"/></material>
  <material name="cardboard"><color rgba="0.74 0.6 0.42 1"/></material>

  <!-- A box given by its size, and by the middle of its underside. -->
  <xacro:macro name="block" params="dx dy dz x:=0 y:=0 z:=0 colour">
    <visual>
      <origin xyz="${x} ${y} ${z + dz / 2}"/>
      <geometry><box size="${dx} ${dy} ${dz}"/></geometry>
      <material name="${colour}"/>
    </visual>
  </xacro:macro>

  <xacro:macro name="legs" params="dx dy height colour">
    <xacro:block dx="0.05" dy="0.05" dz="${height}" x="${dx / 2}" y="${dy / 2}" colour="${colour}"/>
    <xacro:block dx="0.05" dy="0.05" dz="${height}" x="${-dx / 2}" y="${dy / 2}" colour="${colour}"/>
    <xacro:block dx="0.05" dy="0.05" dz="${height}" x="${dx / 2}" y="${-dy / 2}" colour="${colour}"/>
    <xacro:block dx="0.05" dy="0.05" dz="${height}" x="${-dx / 2}" y="${-dy / 2}" colour="${colour}"/>
  </xacro:macro>

  <xacro:macro name="table" params="dx dy">
    <xacro:block dx="${dx}" dy="${dy}" dz="0.04" z="0.76" colour="worktop"/>
    <xacro:legs dx="${dx - 0.1}" dy="${dy - 0.1}" height="0.76" colour="steel"/>
  </xacro:macro>

  <!-- A worktop on a closed base, so that nobody can get under it. -->
  <xacro:macro name="counter" params="dx dy">
    <xacro:block dx="${dx}" dy="${dy}" dz="0.04" z="0.76" colour="worktop"/>
    <xacro:block dx="${dx - 0.02}" dy="${dy - 0.02}" dz="0.76" colour="steel"/>
  </xacro:macro>

  <xacro:macro name="fixture" params="name x y **shapes">
    <link name="${name}"><xacro:insert_block name="shapes"/></link>
    <joint name="${name}_mount" type="fixed">
      <parent link="world"/>
      <child link="${name}"/>
      <origin xyz="${x} ${y} 0"/>
    </joint>
  </xacro:macro>
</robot>
