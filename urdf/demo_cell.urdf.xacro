<?xml version="1.0"?>
<!-- A 6 x 5 m packing cell: an arm between two closed tables, a rack, a bench, a cabinet, and a wall with a door. -->
<robot name="demo_cell" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:include filename="demo_arm.xacro"/>
  <xacro:include filename="demo_furniture.xacro"/>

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
      <xacro:counter dx="0.8" dy="1.4"/>
      <xacro:block dx="0.08" dy="0.08" dz="0.08" x="-0.1" z="0.8" colour="cardboard"/>
      <xacro:block dx="0.08" dy="0.08" dz="0.08" x="-0.1" y="0.2" z="0.8" colour="cardboard"/>
      <xacro:block dx="0.08" dy="0.08" dz="0.08" x="-0.1" y="0.4" z="0.8" colour="cardboard"/>
    </shapes>
  </xacro:fixture>

  <xacro:fixture name="place_table" x="-0.2" y="-0.7">
    <shapes>
      <xacro:counter dx="1.4" dy="0.7"/>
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
