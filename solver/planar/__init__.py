"""The paper's algorithms, on the drawing in which every crossing is a junction."""
