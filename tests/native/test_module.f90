!> The module singint reaches everything that the C interface has.
module module_integrands
    use, intrinsic :: iso_c_binding, only: c_double, c_int
    use, intrinsic :: iso_fortran_env, only: dp => real64, int64
    use singint, only: singint_cut_callback, singint_integrand, singint_integrate, singint_result
    implicit none(type, external)
    private
    public :: pole, simple_pole, bell, wave, inner_integral, reciprocal, paper_pole

    !> Component k is scale * x**k. The second variable may run from 0 to x.
    type, extends(singint_integrand), public :: powers
        real(dp) :: scale = 1
        logical :: fails = .false., stops = .false.
        integer(int64) :: reported_nfev = 0
        real(dp) :: reported = 0, covered = 0
    contains
        procedure :: evaluate => evaluate_powers
        procedure :: limits => below_diagonal
        procedure :: progress => note_progress
        procedure :: cell => add_cell
    end type powers

    !> Never converges, and stops when first asked.
    type, extends(singint_integrand), public :: impatient
    contains
        procedure :: evaluate => evaluate_noise
        procedure :: interrupt => stop_now
    end type impatient

contains

    real(dp) function pole(x)
        real(dp), intent(in) :: x(:)

        pole = 1/sqrt(abs(x(1) - 0.25_dp))
    end function pole

    real(dp) function simple_pole(x)
        real(dp), intent(in) :: x(:)

        simple_pole = 1/(x(1) - 0.3_dp)
    end function simple_pole

    real(dp) function bell(x)
        real(dp), intent(in) :: x(:)

        bell = exp(-sum(x**2))
    end function bell

    real(dp) function reciprocal(x)
        real(dp), intent(in) :: x(:)

        reciprocal = 1/abs(x(1) - 0.25_dp)
    end function reciprocal

    complex(dp) function wave(x)
        real(dp), intent(in) :: x(:)

        wave = exp(cmplx(0, x(1), dp))
    end function wave

    real(dp) function inner_integral(x)
        real(dp), intent(in) :: x(:)
        type(singint_result) :: r

        r = singint_integrate(bell, [0.0_dp], x)
        inner_integral = r%integral
    end function inner_integral

    subroutine paper_pole(ndim, x, numfun, funvls) bind(C)
        integer(c_int), intent(in) :: ndim, numfun
        real(c_double), intent(in) :: x(ndim)
        real(c_double), intent(out) :: funvls(numfun)

        funvls(1) = pole(x)
        call singint_cut_callback(ndim, x, numfun, funvls)
    end subroutine paper_pole

    subroutine evaluate_powers(self, x, values, halt)
        class(powers), intent(inout) :: self
        real(dp), intent(in) :: x(:, :)
        real(dp), intent(out) :: values(:, :)
        logical, intent(inout) :: halt
        integer :: k

        do k = 1, size(values, 2)
            values(:, k) = self%scale*x(:, 1)**k
        end do
        halt = self%fails
    end subroutine evaluate_powers

    subroutine below_diagonal(self, axis, x, lower, upper, halt)
        class(powers), intent(inout) :: self
        integer, intent(in) :: axis
        real(dp), intent(in) :: x(:, :)
        real(dp), intent(inout) :: lower(:), upper(:)
        logical, intent(inout) :: halt

        upper = x(:, axis - 1)
    end subroutine below_diagonal

    subroutine note_progress(self, integrals, errors, nfev, halt)
        class(powers), intent(inout) :: self
        real(dp), intent(in) :: integrals(:), errors(:)
        integer(int64), intent(in) :: nfev
        logical, intent(inout) :: halt

        self%reported = integrals(size(integrals))
        self%reported_nfev = nfev
        halt = self%stops
    end subroutine note_progress

    subroutine add_cell(self, lower, upper, sampled, halt)
        class(powers), intent(inout) :: self
        real(dp), intent(in) :: lower(:), upper(:)
        logical, intent(in) :: sampled
        logical, intent(inout) :: halt

        self%covered = self%covered + product(upper - lower)
    end subroutine add_cell

    subroutine evaluate_noise(self, x, values, halt)
        class(impatient), intent(inout) :: self
        real(dp), intent(in) :: x(:, :)
        real(dp), intent(out) :: values(:, :)
        logical, intent(inout) :: halt

        values(:, 1) = sin(1e9_dp*x(:, 1))
    end subroutine evaluate_noise

    subroutine stop_now(self, halt)
        class(impatient), intent(inout) :: self
        logical, intent(inout) :: halt

        halt = .true.
    end subroutine stop_now
end module module_integrands

program test_module
    use, intrinsic :: ieee_arithmetic, only: ieee_is_nan, ieee_positive_inf, ieee_value
    use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc
    use, intrinsic :: iso_fortran_env, only: dp => real64, int64
    use checks, only: check, finish
    ! allow(use-all)
    use module_integrands
    ! allow(use-all)
    use singint
    implicit none(type, external)
    real(dp), parameter :: zeros(2) = 0, ones(2) = 1, pi = acos(-1.0_dp)
    real(dp), parameter :: pole_integral = 1 + sqrt(3.0_dp)

    call test_functions()
    call test_options()
    call test_objects()
    call test_misuse()
    call test_names()
    call test_paper()
    call finish()

contains

    logical function right(r, exact)
        type(singint_result), intent(in) :: r
        real(dp), intent(in) :: exact(:)

        right = r%status == singint_success .and. size(r%integrals) == size(exact)
        if (right) right = all(abs(r%integrals - exact) <= r%errors) &
                           .and. r%integral == r%integrals(1) .and. r%error == r%errors(1)
    end function right

    subroutine test_functions()
        type(singint_result) :: r
        real(dp) :: strided(4)

        r = singint_integrate(pole, zeros(:1), ones(:1))
        call check(right(r, [pole_integral]) .and. r%error < 1e-7_dp, "a pole")
        call check(any(abs(r%singular_points - 0.25_dp) < 1e-9_dp), "its place")
        call check(r%message == "The tolerance was met.", "the message has no padding")
        r = singint_integrate(wave, zeros(:1), ones(:1))
        call check(right(r, [sin(1.0_dp), 1 - cos(1.0_dp)]), "a complex function")
        strided = [-1, 1, -1, 1]*ieee_value(pi, ieee_positive_inf)
        r = singint_integrate(bell, strided(1::2), strided(2::2))
        call check(right(r, [pi]), "infinite limits, in strided arrays")
        r = singint_integrate(inner_integral, zeros(:1), ones(:1))
        call check(abs(r%integral - (sqrt(pi)*erf(1.0_dp) + exp(-1.0_dp) - 1)/2) < 1e-8_dp, "nests")
        r = singint_integrate(reciprocal, zeros(:1), ones(:1))
        call check(r%status == singint_divergent, "divergent")
        call check(abs(r%where(1) - 0.25_dp) < 1e-6_dp, "where it diverges")
    end subroutine test_functions

    subroutine test_options()
        type(singint_result) :: r, other
        type(singint_options) :: options

        options = singint_options(atol=1e-2_dp, method=singint_method_cut, cut=10, bins=64, seed=1)
        r = singint_integrate(pole, zeros, ones, options)
        call check(right(r, [pole_integral]) .and. r%method == singint_method_cut, "cut")
        options%workers = 2
        other = singint_integrate(pole, zeros, ones, options)
        call check(other%integral == r%integral, "workers change nothing")
        options%seed = 2
        other = singint_integrate(pole, zeros, ones, options)
        call check(other%integral /= r%integral, "the seed does")
        r = singint_integrate(pole, zeros, ones, singint_options(rtol=1e-9_dp, max_evals=500))
        call check(r%status == singint_budget .and. r%nfev <= 500, "max_evals")
        options = singint_options(points=reshape([0.25_dp], [1, 1]), singular_capacity=0)
        r = singint_integrate(pole, zeros(:1), ones(:1), options)
        call check(right(r, [pole_integral]) .and. size(r%singular_points) == 0, "hints")
        options = singint_options(principal_value=.true.)
        r = singint_integrate(simple_pole, zeros(:1), ones(:1), options)
        call check(right(r, [log(7/3.0_dp)]), "a principal value")
        r = singint_integrate(bell, zeros(:1), ones(:1), singint_options(resolution=1e-3_dp))
        call check(right(r, [sqrt(pi)*erf(1.0_dp)/2]) .and. r%nfev > 1000, "a resolution")
    end subroutine test_options

    subroutine test_objects()
        type(singint_result) :: r
        type(powers) :: f
        type(impatient) :: noise

        f = powers(ncomp=3, scale=12)
        r = singint_integrate(f, zeros, ones)
        call check(right(r, [6.0_dp, 4.0_dp, 3.0_dp]), "components and parameters")
        call check(f%reported == r%integrals(3) .and. f%reported_nfev == r%nfev, "progress")
        f = powers(is_complex=.true., scale=12)
        f%variable(2) = .true.
        r = singint_integrate(f, zeros, ones)
        call check(right(r, [4.0_dp, 3.0_dp]), "variable limits")
        f = powers()
        r = singint_integrate(f, zeros, 2*ones, singint_options(method=singint_method_rec))
        call check(abs(f%covered - 4) < 1e-12_dp, "the cells of rec tile the box")
        f = powers(stops=.true.)
        r = singint_integrate(f, zeros, ones, singint_options(method=singint_method_ir))
        call check(r%status == singint_stopped .and. r%integral == f%reported, "a hook stops")
        f = powers(fails=.true.)
        r = singint_integrate(f, zeros, ones)
        call check(r%status == singint_integrand_failed, "the integrand fails")
        r = singint_integrate(noise, zeros, ones, &
                              singint_options(max_evals=10**9, method=singint_method_mc))
        call check(r%status == singint_stopped, "an interrupt")
    end subroutine test_objects

    subroutine refused(r, status, word)
        type(singint_result), intent(in) :: r
        integer, intent(in) :: status
        character(len=*), intent(in) :: word

        call check(r%status == status .and. index(r%message, word) > 0 .and. r%nfev == 0 &
                   .and. ieee_is_nan(r%integral) .and. all(ieee_is_nan(r%integrals)), word)
    end subroutine refused

    subroutine test_misuse()
        real(dp), parameter :: many(16) = 1
        type(singint_options), target :: later
        integer(int64), pointer :: words(:)
        type(powers) :: f

        call refused(singint_integrate(bell, zeros, ones(:1)), singint_bad_limits, "differ")
        call refused(singint_integrate(bell, -many, many), singint_bad_dimension, "not 16")
        call refused(singint_integrate(bell, zeros(:0), ones(:0)), singint_bad_dimension, "not 0")
        call refused(singint_integrate(bell, zeros, ones, singint_options(rtol=-1)), &
                     singint_bad_tolerance, "negative")
        call refused(singint_integrate(bell, zeros, ones, &
                                       singint_options(points=reshape(ones, [1, 2]))), &
                     singint_bad_option, "one row per variable")
        call refused(singint_integrate(bell, zeros, ones, singint_options(horizon=-1)), &
                     singint_bad_option, "horizon")
        ! As a program would whose singint_options has more fields.
        call c_f_pointer(c_loc(later), words, [storage_size(later)/storage_size(words)])
        words(size(words)) = 1
        call refused(singint_integrate(bell, zeros, ones, later), singint_bad_struct, "later")
        f%ncomp = huge(1)
        call refused(singint_integrate(f, zeros, ones), singint_bad_components, "components")
    end subroutine test_misuse

    subroutine test_names()
        call check(singint_status_name(singint_roundoff) == "roundoff", "roundoff")
        call check(singint_status_name(singint_undefined) == "undefined", "undefined")
        call check(singint_status_name(singint_no_memory) == "no_memory", "no_memory")
        call check(singint_status_name(singint_null_pointer) == "null_pointer", "null_pointer")
        call check(singint_status_name(singint_bad_struct) == "bad_struct", "bad_struct")
        call check(singint_status_name(singint_bad_budget) == "bad_budget", "bad_budget")
        call check(singint_method_name(singint_method_auto) == "auto", "auto")
        call check(singint_method_name(singint_method_locate) == "locate", "locate")
        call check(singint_method_name(singint_method_qmc) == "qmc", "qmc")
        call check(singint_method_name(singint_method_cross) == "cross", "cross")
        call check(len(singint_status_name(-1)) == 0, "no such status")
        call check(verify(singint_version(), "0123456789.") == 0, "the version")
    end subroutine test_names

    subroutine test_paper()
        real(dp) :: result, abserr

        singint_cut_parameter = 10
        call singint_cut(2, zeros, ones, paper_pole, 1e-2_dp, 0.0_dp, 10**6, result, abserr)
        call check(abs(result - pole_integral) <= abserr .and. abserr <= 1e-2_dp, "singint_cut")
        call singint_rec(2, zeros, ones, paper_pole, 1e-2_dp, 0.0_dp, 10**6, result, abserr)
        call check(abs(result - pole_integral) <= abserr .and. abserr <= 1e-2_dp, "singint_rec")
        call singint_ir(2, ones, 2*ones, paper_pole, 0.0_dp, 1e-6_dp, 10**6, result, abserr)
        call check(abs(result - (sqrt(7.0_dp) - sqrt(3.0_dp))) <= abserr, "singint_ir")
        call singint_mc(2, ones, 2*ones, paper_pole, 0.0_dp, 1e-3_dp, 10**6, result, abserr)
        call check(abs(result - (sqrt(7.0_dp) - sqrt(3.0_dp))) <= 1e-3_dp, "singint_mc")
        singint_cut_parameter = -1
        call singint_cut(2, zeros, ones, paper_pole, 1e-2_dp, 0.0_dp, 10**6, result, abserr)
        call check(singint_last_status() == singint_bad_cut, "the cut parameter is C's own")
        call check(singint_ir_checks(2, ir_minpointspercell) > 0, "the least maxpts")
        call check(singint_ir_checks(2, ir_minpointspercell - 1) == 0, "one less")
    end subroutine test_paper
end program test_module
