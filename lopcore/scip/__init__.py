"""The ordering problem as a mixed integer program, solved by SCIP."""
