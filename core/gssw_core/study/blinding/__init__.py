"""What the trial team may see of a running trial: its progress, and a blinded copy of its study."""
