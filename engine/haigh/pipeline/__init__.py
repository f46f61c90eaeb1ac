"""The one way from a component to its verdict. Every entry point calls `assessment.assess`."""
