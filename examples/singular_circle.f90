! An integrand that is infinite on a circle, whose radius is a parameter.
!
!     gfortran singular_circle.f90 $(singint config --cflags --libs) && ./a.out
module circle_integrand
    use, intrinsic :: iso_fortran_env, only: dp => real64
    use singint, only: singint_integrand
    implicit none(type, external)
    private

    type, extends(singint_integrand), public :: circle
        real(dp) :: radius = 1
    contains
        procedure :: evaluate
    end type circle

contains

    subroutine evaluate(self, x, values, halt)
        class(circle), intent(inout) :: self
        real(dp), intent(in) :: x(:, :)
        real(dp), intent(out) :: values(:, :)
        logical, intent(inout) :: halt

        associate (depth => self%radius**2 - x(:, 1)**2 - x(:, 2)**2)
            values(:, 1) = merge(1/sqrt(abs(depth)), 0.0_dp, depth > 0)
        end associate
    end subroutine evaluate
end module circle_integrand

program singular_circle
    use, intrinsic :: iso_fortran_env, only: dp => real64
    use circle_integrand, only: circle
    use singint, only: singint_integrate, singint_options, singint_result, singint_success
    implicit none(type, external)
    real(dp), parameter :: pi = acos(-1.0_dp)
    type(circle) :: f
    type(singint_result) :: r

    f%radius = 0.7_dp
    r = singint_integrate(f, [-1.0_dp, -1.0_dp], [1.0_dp, 1.0_dp], singint_options(rtol=1e-7_dp))
    if (r%status /= singint_success) error stop r%message
    print "(a, f12.9, a, es8.1, a, i0, a)", "singint", r%integral, " +-", r%error, " (", r%nfev, &
        " evaluations)"
    print "(a, f12.9)", "exact  ", 2*pi*f%radius
end program singular_circle
