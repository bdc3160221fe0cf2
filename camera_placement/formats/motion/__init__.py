"""What all files of motion share: the choice of a reader, the log's clock and the recording."""
