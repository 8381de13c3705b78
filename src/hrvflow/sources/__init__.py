"""Where recordings come from: PhysioNet, its mirrors, and the simulator."""
