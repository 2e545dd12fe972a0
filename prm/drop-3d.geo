// A quarter of a hemisphere on a floor, between two planes of symmetry.
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1, 0, Pi/2, Pi/2};

e = 1e-3;
Physical Surface("floor", 1) = Surface In BoundingBox{-e, -e, -e, 2, 2, e};
Physical Surface("mirrors", 2) = {Surface In BoundingBox{-e, -e, -e, e, 2, 2},
                                  Surface In BoundingBox{-e, -e, -e, 2, e, 2}};
Physical Volume(1) = {1};

Mesh.MeshSizeMin = 0.5;
Mesh.MeshSizeMax = 0.5;
