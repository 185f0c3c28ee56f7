void main()
{
  gl_Position = to_map * vec4(position, 1.0);
}
