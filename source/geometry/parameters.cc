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
    declare_boundary<dim>(prm, "Moving boundary", "all that is not fixed");
    declare_boundary<dim>(prm, "Fixed boundary", "none");
    prm.leave_subsection();
  }

  template void
  Geometry<2>::declare_parameters(ParameterHandler &);
  template void
  Geometry<3>::declare_parameters(ParameterHandler &);
} // namespace comoving
