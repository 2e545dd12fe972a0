// A disc of fluid with three wells, for wells.prm.
SetFactory("OpenCASCADE");

Circle(1) = {0, 0, 0, 1};
Circle(2) = {-0.45, 0.25, 0, 0.1};
Circle(3) = {-0.45, -0.25, 0, 0.1};
Circle(4) = {0.35, 0, 0, 0.1};
For i In {1:4}
  Curve Loop(i) = {i};
EndFor
Plane Surface(1) = {1:4};

Physical Curve("strong pump", 1) = {2};
Physical Curve("weak pump", 2) = {3};
Physical Curve("drain", 3) = {4};
Physical Surface("fluid") = {1};

// Each triangle becomes three curved quadrilaterals.
Mesh.MeshSizeMax = 0.25;
Transfinite Curve{2:4} = 9;
