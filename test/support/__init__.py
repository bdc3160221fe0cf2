"""What the tests share: scene builders, and slow implementations to compare with."""
