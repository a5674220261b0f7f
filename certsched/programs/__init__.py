"""The paper's mathematical programs as Pyomo models."""
