void main()
{
  out_color = v_color;
}
