"""Tasks in the weather: the task tree, the sequencer, the event log and its accounting."""
