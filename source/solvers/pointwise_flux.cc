#include <comoving/base/parallel.h>
#include <comoving/mesh/nodal_space.h>
#include <comoving/numerics/lagrange_basis.h>
#include <comoving/solvers/pointwise_flux.h>

namespace comoving
{
  template <int dim>
  std::vector<Tensor<1, dim>>
  pointwise_flux(const MovingMesh<dim>     &mesh,
                 const BoundaryLink<dim>   &link,
                 const Boundary<dim>       &boundary,
                 const std::vector<double> &mobility,
                 const NodalVector         &u,
                 const std::function<double(const BoundaryPoint<dim> &)> &drift,
                 double                                                  &norm)
  {
    AssertDimension(u.locally_owned_size(), mesh.space().n_owned_nodes());
    const unsigned int n = boundary.surface().nodes_per_face();

    double unused[max_degree + 1];
    double slopes[max_degree + 1];
    LagrangeBasis::of_degree(mesh.degree()).evaluate(0, unused, slopes);

    std::vector<Tensor<1, dim>> load(boundary.n_nodes());
    double                      square = 0;
    u.update_ghost_values();
    collectively(mesh.communicator(), [&] {
      for (const auto &face : link.own_faces)
        {
          const auto points = boundary.quadrature_points(face.on_boundary);
          for (unsigned int q = 0; q < points.size(); ++q)
            {
              // The derivatives along the face, and along any line into the
              // cell, give the gradient.
              const auto     values  = boundary.shape_values(q);
              double         u_slope = 0;
              Tensor<1, dim> inwards;
              for (unsigned int depth = 0; depth <= mesh.degree(); ++depth)
                for (unsigned int i = 0; i < n; ++i)
                  {
                    const unsigned int node = link.local_node(face, i, depth);
                    u_slope +=
                      slopes[depth] * values[i] * u.local_element(node);
                    for (int d = 0; d < dim; ++d)
                      inwards[d] +=
                        slopes[depth] * values[i] *
                        mesh.positions().local_element(dim * node + d);
                  }

              double                      k = 0;
              std::vector<Tensor<1, dim>> gradients;
              for (unsigned int i = 0; i < n; ++i)
                {
                  k += values[i] *
                       mobility[boundary.surface().face(face.on_boundary)[i]];
                  if (const double own =
                        u.local_element(link.local_node(face, i));
                      own != 0)
                    {
                      if (gradients.empty())
                        gradients =
                          boundary.shape_gradients(face.on_boundary, q);
                      u_slope -= own * (gradients[i] * inwards);
                    }
                }

              const double speed =
                drift(points[q]) - k * u_slope / (inwards * points[q].normal);
              square += points[q].weight * speed * speed;
              for (unsigned int i = 0; i < n; ++i)
                load[boundary.surface().face(face.on_boundary)[i]] +=
                  points[q].weight * speed * values[i] * points[q].normal;
            }
        }
    });
    u.zero_out_ghost_values();

    sum_in_place(mesh.communicator(), &load[0][0], dim * load.size());
    norm = std::sqrt(Utilities::MPI::sum(square, mesh.communicator()));
    return load;
  }

  template std::vector<Tensor<1, 2>>
  pointwise_flux(const MovingMesh<2> &,
                 const BoundaryLink<2> &,
                 const Boundary<2> &,
                 const std::vector<double> &,
                 const NodalVector &,
                 const std::function<double(const BoundaryPoint<2> &)> &,
                 double &);
  template std::vector<Tensor<1, 3>>
  pointwise_flux(const MovingMesh<3> &,
                 const BoundaryLink<3> &,
                 const Boundary<3> &,
                 const std::vector<double> &,
                 const NodalVector &,
                 const std::function<double(const BoundaryPoint<3> &)> &,
                 double &);
} // namespace comoving
