#include <comoving/base/parallel.h>
#include <comoving/mesh/face_share.h>
#include <comoving/schemes/instability.h>

#include <limits>
#include <numeric>

namespace comoving
{
  namespace
  {
    /** The size of a face, and the mean of U on it, which has less of the
     * mesh's noise than the nodes have. */
    struct FaceDrive
    {
      double measure = 0;
      double drive   = 0;
      double tension = 0;
    };

    template <int dim>
    std::vector<FaceDrive>
    drives_on_faces(const Boundary<dim>   &boundary,
                    const models::Ripples &ripples)
    {
      std::vector<FaceDrive> faces(boundary.surface().n_faces());
      for (const unsigned int f : boundary.share().faces)
        {
          const auto    nodes = boundary.surface().face(f);
          const double *row   = boundary.face_mass(f).data();
          for (unsigned int i = 0; i < nodes.size(); ++i, row += nodes.size())
            {
              const double weight =
                std::accumulate(row, row + nodes.size(), 0.);
              faces[f].measure += weight;
              faces[f].drive += weight * ripples.drive[nodes[i]];
              if (!ripples.tensions.empty())
                faces[f].tension += weight * ripples.tensions[nodes[i]];
            }
          faces[f].drive /= faces[f].measure;
          faces[f].tension = ripples.tensions.empty() ?
                               ripples.tension :
                               faces[f].tension / faces[f].measure;
        }
      sum_in_place(boundary.share().communicator, faces);
      return faces;
    }

    /** Whether more of the flux draws the boundary in, where it has no tension,
     * than the noise of the solvers, or that beside a corner, would. */
    bool
    has_suction(const std::vector<FaceDrive> &faces, const double speed)
    {
      constexpr double noise = 1e-2;

      double suction = 0;
      double total   = 0;
      for (const FaceDrive &face : faces)
        {
          if (face.tension <= 0)
            suction += face.measure * std::max(face.drive, 0.);
          total += face.measure * std::max(std::abs(face.drive), speed);
        }
      return suction > noise * total;
    }
  } // namespace

  template <int dim>
  Instability::Instability(const Boundary<dim>   &boundary,
                           const models::Ripples &ripples,
                           const double           speed)
  {
    if (ripples.drive.empty())
      return;
    if (ripples.drive.size() != boundary.n_nodes() ||
        (!ripples.tensions.empty() &&
         ripples.tensions.size() != boundary.n_nodes()))
      throw Failure(
        Status::invalid_data,
        "The model must give one drive for each node of the moving boundary.");

    const std::vector<FaceDrive> faces = drives_on_faces(boundary, ripples);
    is_ill_posed                       = has_suction(faces, speed);
    if (std::none_of(faces.begin(), faces.end(), [](const FaceDrive &face) {
          return face.tension > 0;
        }))
      return;

    // On a circle of radius R, no mode grows until k R passes the root of 2.
    const double least_wave_number = 2 * std::sqrt(2.) / boundary.scale();
    std::vector<double> wave_numbers;
    double              n_waves = 0;
    for (const FaceDrive &face : faces)
      {
        const double k =
          face.tension > 0 ?
            std::sqrt(std::max(face.drive, 0.) / (3 * face.tension)) :
            0;
        wave_numbers.push_back(k > least_wave_number ? k : 0);
        n_waves += face.measure *
                   std::pow(wave_numbers.back() / (2 * numbers::PI), dim - 1);
      }

    // These take some 300,000 nodes.
    constexpr double most_waves = dim == 2 ? 250 : 50;
    is_too_fine                 = n_waves > most_waves;
    const double share =
      is_too_fine ? std::pow(most_waves / n_waves, 1. / (dim - 1)) : 1;
    for (std::size_t f = 0; f < faces.size(); ++f)
      {
        const double k = share * wave_numbers[f];
        wave_lengths.push_back(k > 0 ? 2 * numbers::PI / k :
                                       std::numeric_limits<double>::infinity());
        fastest_growth = std::max(
          fastest_growth, k * (faces[f].drive - faces[f].tension * k * k));
      }
  }

  template Instability::Instability(const Boundary<2> &,
                                    const models::Ripples &,
                                    double);
  template Instability::Instability(const Boundary<3> &,
                                    const models::Ripples &,
                                    double);
} // namespace comoving
