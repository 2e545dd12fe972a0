// A solid torus with the radii 1 and 0.4, for torus.prm.
SetFactory("OpenCASCADE");
Torus(1) = {0, 0, 0, 1, 0.4};

// Each tetrahedron becomes four curved hexahedra.
Mesh.MeshSizeMax = 0.4;
