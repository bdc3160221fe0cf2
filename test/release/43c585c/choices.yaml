# The words that a cell file's keys accept. The schema does not list them.
# Each is tried in cells/full.yaml, at the given place. A number in the place is an index into a list.
cell.geometry: [auto, collision, visual]
cell.gltf_up: [y, z]
cell.meshes.0.unit: [m, cm, mm, in, ft]
trajectories.0.angle_unit: [rad, deg]
trajectories.0.length_unit: [m, cm, mm, in, ft]
trajectories.0.time_unit: [s, ms, us, ns]
people.0.posture: [standing, walking, reaching, crouching]
people.0.path.0.posture: [standing, walking, reaching, crouching]
people.1.zone.postures.0: [standing, walking, reaching, crouching]
people.2.unit: [m, cm, mm, in, ft]
step_spacing: [time, motion]
camera_models.stereo.preset: [
  azure_kinect_nfov, azure_kinect_wfov, femto_bolt_nfov, femto_bolt_wfov, ifm_o3r222, ifm_o3r225, oak_d, oak_d_lr,
  oak_d_s2_poe, orbbec_gemini_2, realsense_d415, realsense_d435, realsense_d455, sick_safevisionary2, zed_2i]
objective.sampling: [centre, conservative]
objective.over_time: [mean, worst]
objective.terms.0.kind: [hull, coverage, separation]
solver.name: [auto, cors_rbf, nelder_mead, newuoa, bobyqa, sqp, ant_colony, random, manual]
cell.link_geometry.post: [auto, collision, visual]
camera_models.stereo.outline: [rectangle, ellipse, hexagon]
