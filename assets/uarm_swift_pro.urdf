<?xml version="1.0"?>
<!--
  uArm Swift Pro with the suction cup. Metres, kilograms, radians.

  Joint positions and limits follow the vendor's firmware (4.2 and later), and ratings its data sheet. The
  outer shapes are approximations from boxes and cylinders; inertias and the small masses are estimates.

  Four joints are driven. In the firmware's angles: base = B - 90, shoulder = L, elbow = R, wrist = V - 90.
  The others mimic these, standing in for the three parallelograms that drive the upper arm and keep the
  elbow plate and the head level.

  PyBullet's window paints a whole link as its last visual, so each link's main colour comes last.
-->
<robot name="uarm_swift_pro">
  <material name="black"><color rgba="0.2 0.2 0.22 1"/></material>
  <material name="steel"><color rgba="0.76 0.77 0.8 1"/></material>
  <material name="motor"><color rgba="0.4 0.41 0.44 1"/></material>
  <material name="rubber"><color rgba="0.1 0.1 0.1 1"/></material>

  <link name="base">
    <inertial><origin xyz="-0.02 0 0.025"/><mass value="1.886"/><inertia ixx="0.004" iyy="0.004" izz="0.004" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.046"/><geometry><cylinder radius="0.05" length="0.004"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="-0.02 0 0.022"/><geometry><box size="0.15 0.1 0.044"/></geometry><material name="black"/></visual>
    <visual><origin xyz="-0.02 0 0.022"/><geometry><box size="0.11 0.14 0.044"/></geometry><material name="black"/></visual>
    <visual><origin xyz="-0.075 -0.05 0.022"/><geometry><cylinder radius="0.02" length="0.044"/></geometry><material name="black"/></visual>
    <visual><origin xyz="-0.075 0.05 0.022"/><geometry><cylinder radius="0.02" length="0.044"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0.035 -0.05 0.022"/><geometry><cylinder radius="0.02" length="0.044"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0.035 0.05 0.022"/><geometry><cylinder radius="0.02" length="0.044"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0 0 0.06"/><geometry><cylinder radius="0.046" length="0.024"/></geometry><material name="black"/></visual>
    <collision><origin xyz="-0.02 0 0.022"/><geometry><box size="0.15 0.14 0.044"/></geometry></collision>
    <collision><origin xyz="0 0 0.058"/><geometry><cylinder radius="0.05" length="0.028"/></geometry></collision>
  </link>

  <joint name="base" type="revolute">
    <parent link="base"/><child link="turret"/><origin xyz="0 0 0.0723"/><axis xyz="0 0 1"/>
    <limit lower="-1.5708" upper="1.5708" effort="1.177" velocity="0.69813"/>
  </joint>
  <link name="turret">
    <inertial><origin xyz="0 0 0.03"/><mass value="0.214"/><inertia ixx="0.0004" iyy="0.0004" izz="0.0004" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.003"/><geometry><cylinder radius="0.048" length="0.006"/></geometry><material name="motor"/></visual>
    <visual><origin xyz="0 0.045 0.029"/><geometry><box size="0.042 0.03 0.042"/></geometry><material name="motor"/></visual>
    <visual><origin xyz="0 0.061 0.029" rpy="1.5708 0 0"/><geometry><cylinder radius="0.015" length="0.003"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0 -0.045 0.029"/><geometry><box size="0.042 0.03 0.042"/></geometry><material name="motor"/></visual>
    <visual><origin xyz="0 -0.061 0.029" rpy="1.5708 0 0"/><geometry><cylinder radius="0.015" length="0.003"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0 0.027 0.03"/><geometry><box size="0.076 0.006 0.052"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0.0132 0.027 0.0351" rpy="1.5708 0 0"/><geometry><cylinder radius="0.027" length="0.006"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0 -0.027 0.03"/><geometry><box size="0.076 0.006 0.052"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0.0132 -0.027 0.0351" rpy="1.5708 0 0"/><geometry><cylinder radius="0.027" length="0.006"/></geometry><material name="black"/></visual>
    <visual><origin xyz="-0.0218 -0.024 0.057" rpy="0 -1.5708 0"/><geometry><box size="0.014 0.006 0.016"/></geometry><material name="black"/></visual>
    <visual><origin xyz="-0.0218 -0.022 0.0601" rpy="1.5708 0 0"/><geometry><cylinder radius="0.008" length="0.01"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0 0 0.028"/><geometry><box size="0.076 0.124 0.056"/></geometry></collision>
  </link>

  <joint name="shoulder" type="revolute">
    <parent link="turret"/><child link="lower_arm"/><origin xyz="0.0132 0 0.0351"/><axis xyz="0 -1 0"/>
    <limit lower="0" upper="2.36667" effort="1.177" velocity="0.69813"/>
  </joint>
  <link name="lower_arm">
    <inertial><origin xyz="0.071 0 0"/><mass value="0.026"/><inertia ixx="5e-05" iyy="5e-05" izz="5e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.07104 0.0132 0"/><geometry><box size="0.084 0.001 0.008"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0.07104 -0.0132 0"/><geometry><box size="0.084 0.001 0.008"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0.14207 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.006" length="0.048"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0.07104 0 0"/><geometry><box size="0.14207 0.026 0.024"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.017" length="0.034"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0.14207 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.014" length="0.032"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0.07104 0 0"/><geometry><box size="0.14207 0.032 0.026"/></geometry></collision>
  </link>

  <joint name="plate_level" type="revolute">
    <parent link="lower_arm"/><child link="elbow_plate"/><origin xyz="0.14207 0 0"/><axis xyz="0 -1 0"/>
    <limit lower="-2.36667" upper="0" effort="1.177" velocity="0.69813"/>
    <mimic joint="shoulder" multiplier="-1"/>
  </joint>
  <link name="elbow_plate">
    <inertial><origin xyz="0 0 0.01"/><mass value="0.01"/><inertia ixx="1e-05" iyy="1e-05" izz="1e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.035 -0.022 0.025" rpy="1.5708 0 0"/><geometry><cylinder radius="0.0035" length="0.012"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0.03 -0.022 0.028" rpy="1.5708 0 0"/><geometry><cylinder radius="0.0035" length="0.012"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="-0.0175 -0.019 0.0125" rpy="0 -2.52134 0"/><geometry><box size="0.04301 0.004 0.014"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0.015 -0.019 0.014" rpy="0 -0.75093 0"/><geometry><box size="0.04104 0.004 0.014"/></geometry><material name="black"/></visual>
    <visual><origin xyz="-0.0025 -0.019 0.0265" rpy="0 -0.04612 0"/><geometry><box size="0.06507 0.004 0.014"/></geometry><material name="black"/></visual>
    <visual><origin xyz="-0.035 -0.019 0.025" rpy="1.5708 0 0"/><geometry><cylinder radius="0.007" length="0.004"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0.03 -0.019 0.028" rpy="1.5708 0 0"/><geometry><cylinder radius="0.007" length="0.004"/></geometry><material name="black"/></visual>
  </link>

  <joint name="elbow" type="revolute">
    <parent link="elbow_plate"/><child link="upper_arm"/><origin xyz="0 0 0"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="2.09265" effort="1.177" velocity="0.69813"/>
  </joint>
  <link name="upper_arm">
    <inertial><origin xyz="0.06 0 0"/><mass value="0.023"/><inertia ixx="8e-05" iyy="8e-05" izz="8e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.045 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.0035" length="0.044"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0.07941 0.0102 0"/><geometry><box size="0.096 0.001 0.006"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0.07941 -0.0102 0"/><geometry><box size="0.096 0.001 0.006"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0.05691 0 0"/><geometry><box size="0.20381 0.02 0.019"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0.15881 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.011" length="0.024"/></geometry><material name="black"/></visual>
    <visual><origin xyz="-0.045 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.0095" length="0.02"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0.05691 0 0"/><geometry><box size="0.20381 0.022 0.02"/></geometry></collision>
  </link>

  <joint name="head_level" type="revolute">
    <parent link="upper_arm"/><child link="head"/><origin xyz="0.15881 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-2.09265" upper="0" effort="1.177" velocity="0.69813"/>
    <mimic joint="elbow" multiplier="-1"/>
  </joint>
  <link name="head">
    <inertial><origin xyz="0.035 0 -0.01"/><mass value="0.012"/><inertia ixx="1e-05" iyy="1e-05" izz="1e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.03 -0.022 0.028" rpy="1.5708 0 0"/><geometry><cylinder radius="0.0035" length="0.012"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.005" length="0.04"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0.052 0 0.012"/><geometry><box size="0.024 0.014 0.012"/></geometry><material name="motor"/></visual>
    <visual><origin xyz="0.066 0 0.013"/><geometry><cylinder radius="0.003" length="0.014"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0.05665 0 -0.03"/><geometry><cylinder radius="0.009" length="0.008"/></geometry><material name="motor"/></visual>
    <visual><origin xyz="0.019 0.015 -0.003" rpy="0 0.1566 0"/><geometry><box size="0.03847 0.004 0.02"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0 0.015 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.01" length="0.004"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0.019 -0.015 -0.003" rpy="0 0.1566 0"/><geometry><box size="0.03847 0.004 0.02"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0 -0.015 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.01" length="0.004"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0.015 -0.019 0.014" rpy="0 -0.75093 0"/><geometry><box size="0.04104 0.004 0.012"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0.032 -0.019 0.012" rpy="0 1.44644 0"/><geometry><box size="0.03225 0.004 0.012"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0.03 -0.019 0.028" rpy="1.5708 0 0"/><geometry><cylinder radius="0.006" length="0.004"/></geometry><material name="black"/></visual>
    <visual><origin xyz="0.052 0 -0.01"/><geometry><box size="0.04 0.034 0.032"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0.031 0 -0.01"/><geometry><box size="0.082 0.038 0.032"/></geometry></collision>
    <collision><origin xyz="0.05665 0 -0.03"/><geometry><cylinder radius="0.009" length="0.008"/></geometry></collision>
  </link>

  <joint name="wrist" type="revolute">
    <parent link="head"/><child link="cup"/><origin xyz="0.05665 0 -0.07455"/><axis xyz="0 0 1"/>
    <limit lower="-1.5708" upper="1.5708" effort="0.196" velocity="1.0472"/>
  </joint>
  <!-- The origin of this link is the cup's tip, the point that the firmware's coordinates refer to. -->
  <link name="cup">
    <inertial><origin xyz="0 0 0"/><mass value="0.01"/><inertia ixx="1e-05" iyy="1e-05" izz="1e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.026"/><geometry><cylinder radius="0.003" length="0.03"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0 0 0.02"/><geometry><box size="0.009 0.009 0.005"/></geometry><material name="steel"/></visual>
    <visual><origin xyz="0 0 0.0075"/><geometry><cylinder radius="0.0035" length="0.009"/></geometry><material name="rubber"/></visual>
    <visual><origin xyz="0 0 0.006"/><geometry><cylinder radius="0.0045" length="0.002"/></geometry><material name="rubber"/></visual>
    <visual><origin xyz="0 0 0.0015"/><geometry><cylinder radius="0.005" length="0.003"/></geometry><material name="rubber"/></visual>
    <collision><origin xyz="0 0 0.0205"/><geometry><cylinder radius="0.005" length="0.041"/></geometry></collision>
  </link>

  <joint name="lower_rod" type="revolute">
    <parent link="turret"/><child link="lower_rod"/><origin xyz="-0.0218 -0.025 0.0601"/><axis xyz="0 -1 0"/>
    <limit lower="0" upper="2.36667" effort="1.177" velocity="0.69813"/>
    <mimic joint="shoulder" multiplier="1"/>
  </joint>
  <link name="lower_rod">
    <inertial><origin xyz="0.071 0 0"/><mass value="0.005"/><inertia ixx="1e-05" iyy="1e-05" izz="1e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.07104 0 0"/><geometry><box size="0.14207 0.004 0.008"/></geometry><material name="steel"/></visual>
  </link>

  <joint name="upper_rod" type="revolute">
    <parent link="elbow_plate"/><child link="upper_rod"/><origin xyz="0.03 -0.024 0.028"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="2.09265" effort="1.177" velocity="0.69813"/>
    <mimic joint="elbow" multiplier="1"/>
  </joint>
  <link name="upper_rod">
    <inertial><origin xyz="0.079 0 0"/><mass value="0.005"/><inertia ixx="1e-05" iyy="1e-05" izz="1e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.07941 0 0"/><geometry><box size="0.15881 0.004 0.008"/></geometry><material name="steel"/></visual>
  </link>

  <joint name="crank" type="revolute">
    <parent link="turret"/><child link="crank"/><origin xyz="0.0132 0.02 0.0351"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="2.09265" effort="1.177" velocity="0.69813"/>
    <mimic joint="elbow" multiplier="1"/>
  </joint>
  <link name="crank">
    <inertial><origin xyz="-0.022 0 0"/><mass value="0.005"/><inertia ixx="1e-05" iyy="1e-05" izz="1e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.0225 0 0"/><geometry><box size="0.045 0.005 0.014"/></geometry><material name="motor"/></visual>
    <visual><origin xyz="-0.045 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.007" length="0.005"/></geometry><material name="motor"/></visual>
  </link>

  <joint name="crank_level" type="revolute">
    <parent link="crank"/><child link="crank_pin"/><origin xyz="-0.045 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-2.09265" upper="0" effort="1.177" velocity="0.69813"/>
    <mimic joint="elbow" multiplier="-1"/>
  </joint>
  <link name="crank_pin">
    <inertial><origin xyz="0 0 0"/><mass value="0.005"/><inertia ixx="1e-05" iyy="1e-05" izz="1e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 -0.002 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.0035" length="0.014"/></geometry><material name="steel"/></visual>
  </link>

  <joint name="drive_rod" type="revolute">
    <parent link="crank_pin"/><child link="drive_rod"/><origin xyz="0 -0.005 0"/><axis xyz="0 -1 0"/>
    <limit lower="0" upper="2.36667" effort="1.177" velocity="0.69813"/>
    <mimic joint="shoulder" multiplier="1"/>
  </joint>
  <link name="drive_rod">
    <inertial><origin xyz="0.071 0 0"/><mass value="0.005"/><inertia ixx="1e-05" iyy="1e-05" izz="1e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.07104 0 0"/><geometry><box size="0.14207 0.004 0.009"/></geometry><material name="steel"/></visual>
  </link>
</robot>
