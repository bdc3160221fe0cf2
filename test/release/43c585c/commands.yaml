# Command lines that a script may hold. They run in order, with --json, in a folder that has a copy of cells/.
init: init cells/robot.urdf.xacro --output init/cell.yaml --force --xacro-arg post_height:=2.4 --package-path cells/packages
check_init: check init/cell.yaml
check_full: check cells/full.yaml
check_plain: check cells/plain.yaml
check_other: check cells/other.yaml
optimize_full: optimize cells/full.yaml --output full --runs 2 --workers 1 --threads 1
optimize_plain: optimize cells/plain.yaml --output plain --threads 1
evaluate_other: evaluate cells/other.yaml --output other --meshes --threads 1
evaluate_result: evaluate cells/full.yaml --result full/result.json --skip-analysis --threads 1
sweep: >-
  sweep cells/plain.yaml --output sweep --camera top --min-count 1 --max-count 3 --runs 2 --overlap 2
  --min-covered-share 0.2 --max-hull-m3 30 --solver random --max-evaluations 4 --max-seconds 600 --seed 5
  --workers 1 --threads 1
demo: demo --solver manual --max-evaluations 1 --skip-analysis --threads 1
init_hall: init cells/robot.urdf.xacro cells/scan.ply --ignore glass --output init/hall.yaml
check_guarded: check cells/guarded.yaml --view guarded.html
check_programs: check cells/programs.yaml
check_installed: check cells/installed.yaml
check_priced: check cells/priced.yaml
evaluate_guarded: evaluate cells/guarded.yaml --output guarded --threads 1
optimize_programs: optimize cells/programs.yaml --output programs --threads 1
evaluate_installed: evaluate cells/installed.yaml --output installed --threads 1
verify: verify cells/installed.yaml --result installed/result.json --frames cells/frames.yaml --output verify --threads 1
verify_blank: verify cells/installed.yaml --frames cells/blank_frames.yaml --output verify_blank --threads 1
sweep_priced: sweep cells/priced.yaml --output sweep_priced --models wide narrow --no-whole-curve --workers 1 --threads 1
