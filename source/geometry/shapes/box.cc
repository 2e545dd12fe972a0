#include <comoving/geometry/shapes/interface.h>

#include <deal.II/base/parameter_handler.h>

namespace comoving::shapes
{
  template <int dim>
  class Cuboid : public Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler &prm)
    {
      declare_points(prm);
    }

    explicit Cuboid(const Section &section)
    {
      const std::string example = dim == 2 ? "0, 0; 2, 1" : "0, 0, 0; 2, 1, 1";
      require_entry(section, "Points", example);
      const std::vector<Point<dim>> corners = section.points<dim>("Points");
      if (corners.size() != 2)
        throw section.error("Points",
                            "A box needs two opposite corners, as in \"" +
                              example + "\", but this has " +
                              std::to_string(corners.size()) + ".");

      // Of the diagonal: the smallest cell of a mesh.
      constexpr double least_side = 1e-7;
      box                         = Box<dim>(corners[0], corners[1]);
      for (unsigned int d = 0; d < dim; ++d)
        if (!(box.upper[d] - box.lower[d] > least_side * box.diagonal()))
          throw section.error("Points",
                              std::string("The box is flat: its corners have "
                                          "the same ") +
                                "xyz"[d] + ". Give two opposite corners.");
    }

    Boundary<dim>
    boundary() const override
    {
      if constexpr (dim == 2)
        return {rectangle(box)};
      else
        return box_surface(box);
    }

    Projection<dim>
    projection() const override
    {
      return [box = box](const Point<dim> &point) {
        return box.nearest_on_surface(point);
      };
    }

  private:
    Box<dim> box;
  };

  COMOVING_REGISTER_SHAPE(Cuboid,
                          "box",
                          "sides along the axes, between two opposite Points");
} // namespace comoving::shapes
