<?xml version="1.0"?>
<!-- A 6 x 5 m packing cell: an arm between two tables, a rack, a bench, a cabinet, and a wall with a door. -->
<robot name="demo_cell" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="demo_arm.xacro"/>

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

  <xacro:macro name="fixture" params="name x y **shapes">
    <link name="${name}"><xacro:insert_block name="shapes"/></link>
    <joint name="${name}_mount" type="fixed">
      <parent link="world"/>
      <child link="${name}"/>
      <origin xyz="${x} ${y} 0"/>
    </joint>
  </xacro:macro>

  <link name="world"/>

  <xacro:fixture name="floor" x="0" y="0">
    <shapes><xacro:block dx="6.4" dy="5.4" dz="0.1" z="-0.1" colour="concrete"/></shapes>
  </xacro:fixture>

  <xacro:fixture name="back_wall" x="0" y="2.6">
    <shapes><xacro:block dx="6.4" dy="0.12" dz="3" colour="plaster"/></shapes>
  </xacro:fixture>

  <!-- The door is 1 m wide and 2.1 m high. -->
  <xacro:fixture name="door_wall" x="-3.1" y="0">
    <shapes>
      <xacro:block dx="0.12" dy="3.34" dz="3" y="0.87" colour="plaster"/>
      <xacro:block dx="0.12" dy="0.9" dz="3" y="-2.25" colour="plaster"/>
      <xacro:block dx="0.12" dy="1" dz="0.9" y="-1.3" z="2.1" colour="plaster"/>
    </shapes>
  </xacro:fixture>

  <xacro:fixture name="pedestal" x="0" y="0.3">
    <shapes>
      <xacro:block dx="0.6" dy="0.6" dz="0.03" colour="steel"/>
      <xacro:block dx="0.34" dy="0.34" dz="0.62" z="0.03" colour="steel"/>
    </shapes>
  </xacro:fixture>
  <xacro:demo_arm parent="pedestal" xyz="0 0 0.65"/>

  <xacro:fixture name="pick_table" x="1" y="0.3">
    <shapes>
      <xacro:table dx="0.8" dy="1.4"/>
      <xacro:block dx="0.08" dy="0.08" dz="0.08" x="-0.1" z="0.8" colour="cardboard"/>
      <xacro:block dx="0.08" dy="0.08" dz="0.08" x="-0.1" y="0.2" z="0.8" colour="cardboard"/>
      <xacro:block dx="0.08" dy="0.08" dz="0.08" x="-0.1" y="0.4" z="0.8" colour="cardboard"/>
    </shapes>
  </xacro:fixture>

  <xacro:fixture name="place_table" x="-0.2" y="-0.7">
    <shapes>
      <xacro:table dx="1.4" dy="0.7"/>
      <xacro:block dx="0.4" dy="0.3" dz="0.2" x="-0.4" z="0.8" colour="cardboard"/>
    </shapes>
  </xacro:fixture>

  <xacro:fixture name="rack" x="1.6" y="2.15">
    <shapes>
      <xacro:legs dx="2" dy="0.6" height="2.1" colour="rack_blue"/>
      <xacro:block dx="2" dy="0.6" dz="0.04" z="0.16" colour="worktop"/>
      <xacro:block dx="2" dy="0.6" dz="0.04" z="0.76" colour="worktop"/>
      <xacro:block dx="2" dy="0.6" dz="0.04" z="1.36" colour="worktop"/>
      <xacro:block dx="2" dy="0.6" dz="0.04" z="1.96" colour="worktop"/>
      <xacro:block dx="0.6" dy="0.4" dz="0.36" x="-0.5" z="0.2" colour="cardboard"/>
      <xacro:block dx="0.4" dy="0.4" dz="0.3" x="0.6" z="0.8" colour="cardboard"/>
      <xacro:block dx="0.5" dy="0.4" dz="0.3" x="-0.2" z="1.4" colour="cardboard"/>
    </shapes>
  </xacro:fixture>

  <xacro:fixture name="cabinet" x="-1.7" y="2.24">
    <shapes><xacro:block dx="0.8" dy="0.5" dz="1.8" colour="steel"/></shapes>
  </xacro:fixture>

  <xacro:fixture name="bench" x="-2.6" y="0.7">
    <shapes><xacro:table dx="0.7" dy="1.6"/></shapes>
  </xacro:fixture>
</robot>
