"""The paper's mathematical programs, and the program for a true optimum, as Pyomo models."""

from certsched.programs.makespan import makespan_program
from certsched.programs.model_files import write_program
from certsched.programs.optimal import optimal_program
from certsched.programs.weighted import weighted_program

__all__ = ["makespan_program", "optimal_program", "weighted_program", "write_program"]
