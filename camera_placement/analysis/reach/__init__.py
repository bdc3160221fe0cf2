"""How much nearer to the robot an arm gets than the cameras report. Both figures are trials, and no bounds.

- `missed` judges the cell file's people, for the requirement `max_missed_reach`.
- `unseen` searches for the worst reach of anybody, among the poses that `arms` can judge.
"""
