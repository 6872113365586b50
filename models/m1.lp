\* Source Pyomo model name=M1 *\

max 
happy:
+4 ONE_VAR_CONSTANT
-1 y(1)
-1 y(2)
-1 y(3)
-1 y(4)

s.t.

c_e_precolour(1)_:
+1 x(1)
= 1

c_e_precolour(4)_:
+1 x(4)
= 2

c_u_not_above(1_2)_:
+1 x(1)
-1 x(2)
+2 w(1_2)
<= 2

c_u_not_above(1_3)_:
+1 x(1)
-1 x(3)
+2 w(1_3)
<= 2

c_u_not_above(2_3)_:
+1 x(2)
-1 x(3)
+2 w(2_3)
<= 2

c_u_not_above(3_4)_:
+1 x(3)
-1 x(4)
+2 w(3_4)
<= 2

c_u_not_below(1_2)_:
-1 x(1)
+1 x(2)
+2 w(1_2)
<= 2

c_u_not_below(1_3)_:
-1 x(1)
+1 x(3)
+2 w(1_3)
<= 2

c_u_not_below(2_3)_:
-1 x(2)
+1 x(3)
+2 w(2_3)
<= 2

c_u_not_below(3_4)_:
-1 x(3)
+1 x(4)
+2 w(3_4)
<= 2

c_u_threshold(1)_:
-2 y(1)
-1 w(1_2)
-1 w(1_3)
<= -2

c_u_threshold(2)_:
-2 y(2)
-1 w(1_2)
-1 w(2_3)
<= -2

c_u_threshold(3)_:
-3 y(3)
-1 w(1_3)
-1 w(2_3)
-1 w(3_4)
<= -3

c_u_threshold(4)_:
-1 y(4)
-1 w(3_4)
<= -1

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= y(1) <= 1
   0 <= y(2) <= 1
   0 <= y(3) <= 1
   0 <= y(4) <= 1
   1 <= x(1) <= 2
   1 <= x(2) <= 2
   1 <= x(3) <= 2
   1 <= x(4) <= 2
   0 <= w(1_2) <= 1
   0 <= w(1_3) <= 1
   0 <= w(2_3) <= 1
   0 <= w(3_4) <= 1
general
  x(1)
  x(2)
  x(3)
  x(4)
binary
  y(1)
  y(2)
  y(3)
  y(4)
  w(1_2)
  w(1_3)
  w(2_3)
  w(3_4)
end
