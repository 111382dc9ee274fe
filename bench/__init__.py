"""The lopbench harness. Its public interface is the command line and the result files."""
