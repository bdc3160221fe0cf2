# Figures that a stored placement now gets in place of the stored ones, by release and file.
#
# df03ffa counted the voxels on floors and tables as unseen under conservative sampling, though a camera saw all of each.
# test/visibility/test_level_surfaces.py has the hand-made scenes that show which figure is right.
df03ffa:
  full/result.json:
    analysis:
      conservative: {covered_m3: 22.936, hull_m3: 23.7146667}
  plain/result.json:
    analysis:
      conservative: {covered_m3: 29.359375, hull_m3: 7.1650391}
  other/result.json:
    objective: {value: 12.3255969}
    metrics:
      covered_m3: 25.578125
      hull_m3: 12.0078125
      hull_m3_by_step: [11.828125, 12.1875]
    analysis:
      covered_share: 0.7993164
      hull_split: {blind_m3: 6.421875, excess_m3: 5.3984375}
      blind_pockets:
      - volume_m3: 3.265625
        centre: [-1.032895, -1.486244, 1.001794]
        min: [-2.0, -2.0, 0.0]
        max: [2.0, 0.25, 2.0]
      - volume_m3: 2.1875
        centre: [-1.501786, 1.271429, 0.833929]
        min: [-2.0, 0.5, 0.0]
        max: [-0.75, 2.0, 2.0]
      - volume_m3: 0.84375
        centre: [1.810185, -1.0, 1.296296]
        min: [1.0, -2.0, 0.0]
        max: [2.0, 0.75, 2.0]
      camera_lost:
      - {covered_m3: 20.328125, hull_m3: 17.6015625, name: first}
      - {covered_m3: 23.578125, hull_m3: 14.34375, name: second}
      mounting_error:
        mean: {covered_m3: 25.5677083, hull_m3: 12.0130208}
        worst: {covered_m3: 25.46875, hull_m3: 12.171875}
      conservative: {covered_m3: 25.578125, hull_m3: 12.0078125}
      denser_steps: {hull_m3: 12.1164773, worst_hull_m3: 12.578125}
  sweep/chosen/result.json:
    analysis:
      conservative: {covered_m3: 5.609375, hull_m3: 28.8544922}
