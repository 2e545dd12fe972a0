#include <comoving/geometry/geometry.h>
#include <comoving/input/patterns.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving
{
  namespace
  {
    template <int dim>
    void
    declare_boundary(ParameterHandler  &prm,
                     const std::string &name,
                     const std::string &default_groups)
    {
      std::string choices = "The kind of shape. none: no such boundary, or the "
                            "mesh file's as it stands.";
      for (const auto &[shape, entry] : shapes::Plugins<dim>::entries())
        choices += " " + shape + ": " + entry.description + ".";

      prm.enter_subsection(name);
      prm.declare_entry(
        "Shape",
        "none",
        Patterns::Selection("none|" + shapes::Plugins<dim>::names()),
        choices);
      for (const auto &plugin : shapes::Plugins<dim>::entries())
        plugin.second.declare_parameters(prm);
      prm.declare_entry(
        "Domain side",
        "auto",
        Patterns::Selection("auto|inside|outside"),
        "The side of this shape on which the domain lies. auto is between the "
        "two boundaries, which must then be apart. If it is set for the moving "
        "boundary, the shapes may cross, a level set need not be closed, and "
        "the fixed boundary's auto means inside.");
      prm.declare_entry(
        "Groups",
        "",
        Patterns::Anything(),
        "With a mesh file: the names or numbers of the physical "
        "groups that make up this boundary, separated by "
        "commas. Empty means " +
          default_groups + ".");
      prm.leave_subsection();
    }

  } // namespace

  template <int dim>
  void
  Geometry<dim>::declare_parameters(ParameterHandler &prm)
  {
    prm.enter_subsection("Geometry");
    prm.declare_entry("Mesh size",
                      "auto",
                      AutoOr(positive_number()),
                      "The target length of an edge. auto follows the size of "
                      "the domain as it grows or shrinks.");
    prm.declare_entry(
      "Cells per turn",
      "auto",
      AutoOr(Patterns::Double(0)),
      "Makes the mesh finer where a boundary bends: the number "
      "of edges for each full turn. Unless it is 0, which gives "
      "a uniform mesh, 2D meshes are also graded in narrow gaps "
      "and towards corners. auto is 24, or fewer where Degree = auto takes a "
      "high degree.");
    prm.declare_entry(
      "Mesh file",
      "",
      Patterns::FileName(),
      "A mesh, a Gmsh script or a CAD model, in place of meshing the shapes.");
    prm.declare_entry(
      "Axisymmetric",
      "false",
      Patterns::Bool(),
      "With Dimension = 2: the domain is a body of revolution, and x is the "
      "distance from the y axis. Shapes are cut off at x = 0.");
    prm.declare_entry("Both sides",
                      "false",
                      Patterns::Bool(),
                      "Meshes all that is inside the fixed boundary, with the "
                      "moving one between two phases. The first is inside the "
                      "moving shape, unless its Domain side is outside.");
    declare_boundary<dim>(prm, "Moving boundary", "all that is not fixed");
    declare_boundary<dim>(prm, "Fixed boundary", "none");
    prm.leave_subsection();
  }

  template void
  Geometry<2>::declare_parameters(ParameterHandler &);
  template void
  Geometry<3>::declare_parameters(ParameterHandler &);
} // namespace comoving
