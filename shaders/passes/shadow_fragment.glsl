/* The shadow map keeps only the depth, so there is nothing to compute. */

void main() {}
