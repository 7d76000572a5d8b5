!> A program of release 0.2.0, which uses every type of the module and every type-bound procedure.
module released_integrands
    use, intrinsic :: iso_fortran_env, only: dp => real64, int64
    use singint, only: singint_family, singint_integrand
    implicit none(type, external)
    private
    public :: pole, wave

    !> Inherits all that it can.
    type, extends(singint_integrand), public :: ramp
        real(dp) :: slope
    contains
        procedure :: evaluate => evaluate_ramp
    end type ramp

    !> Overrides all the rest.
    type, extends(ramp), public :: watched_ramp
        real(dp) :: reported = 0, covered = 0
        logical :: is_impatient = .false.
    contains
        procedure :: limits => below_diagonal
        procedure :: progress => note_progress
        procedure :: interrupt => stop_if_impatient
        procedure :: cell => add_cell
    end type watched_ramp

    type, extends(singint_family), public :: ramps
        real(dp) :: slopes(2)
    contains
        procedure :: evaluate => evaluate_ramps
        procedure :: limits => below_diagonals
    end type ramps

contains

    real(dp) function pole(x)
        real(dp), intent(in) :: x(:)

        pole = 1/(x(1) - 0.3_dp)
    end function pole

    complex(dp) function wave(x)
        real(dp), intent(in) :: x(:)

        wave = exp(cmplx(0, x(1), dp))
    end function wave

    subroutine evaluate_ramp(self, x, values, halt)
        class(ramp), intent(inout) :: self
        real(dp), intent(in) :: x(:, :)
        real(dp), intent(out) :: values(:, :)
        logical, intent(inout) :: halt

        values(:, 1) = self%slope*x(:, 1)
    end subroutine evaluate_ramp

    subroutine below_diagonal(self, axis, x, lower, upper, halt)
        class(watched_ramp), intent(inout) :: self
        integer, intent(in) :: axis
        real(dp), intent(in) :: x(:, :)
        real(dp), intent(inout) :: lower(:), upper(:)
        logical, intent(inout) :: halt

        upper = x(:, axis - 1)
    end subroutine below_diagonal

    subroutine note_progress(self, integrals, errors, nfev, halt)
        class(watched_ramp), intent(inout) :: self
        real(dp), intent(in) :: integrals(:), errors(:)
        integer(int64), intent(in) :: nfev
        logical, intent(inout) :: halt

        self%reported = integrals(1)
    end subroutine note_progress

    subroutine stop_if_impatient(self, halt)
        class(watched_ramp), intent(inout) :: self
        logical, intent(inout) :: halt

        halt = self%is_impatient
    end subroutine stop_if_impatient

    subroutine add_cell(self, lower, upper, sampled, halt)
        class(watched_ramp), intent(inout) :: self
        real(dp), intent(in) :: lower(:), upper(:)
        logical, intent(in) :: sampled
        logical, intent(inout) :: halt

        self%covered = self%covered + product(upper - lower)
    end subroutine add_cell

    subroutine evaluate_ramps(self, x, elements, values, halt)
        class(ramps), intent(inout) :: self
        real(dp), intent(in) :: x(:, :)
        integer(int64), intent(in) :: elements(:)
        real(dp), intent(out) :: values(:, :)
        logical, intent(inout) :: halt

        values(:, 1) = self%slopes(elements)*x(:, 1)
    end subroutine evaluate_ramps

    subroutine below_diagonals(self, axis, x, elements, lower, upper, halt)
        class(ramps), intent(inout) :: self
        integer, intent(in) :: axis
        real(dp), intent(in) :: x(:, :)
        integer(int64), intent(in) :: elements(:)
        real(dp), intent(inout) :: lower(:), upper(:)
        logical, intent(inout) :: halt

        upper = x(:, axis - 1)
    end subroutine below_diagonals
end module released_integrands

program caller
    use, intrinsic :: iso_fortran_env, only: dp => real64, int64
    use released_integrands, only: pole, ramp, ramps, watched_ramp, wave
    ! allow(use-all)
    use singint
    implicit none(type, external)
    real(dp), parameter :: lower(2) = 0, upper(2) = 1

    call functions()
    call objects()
    call families()
    print "(a)", "passed"

contains

    subroutine functions()
        ! Read as options, the bytes after them would be NaN or true.
        type :: fenced_options
            type(singint_options) :: it
            integer(int64) :: fence(64)
        end type fenced_options
        type(fenced_options) :: options
        type(singint_result) :: r
        class(*), allocatable :: copy

        options%fence = -1
        r = singint_integrate(pole, lower(:1), upper(:1), options%it)
        if (r%status /= singint_divergent .or. abs(r%where(1) - 0.3_dp) > 1e-6_dp) error stop "pole"
        if (singint_status_name(r%status) /= "divergent") error stop "name"
        options%it = singint_options(points=reshape([0.3_dp], [1, 1]), principal_value=.true.)
        r = singint_integrate(pole, lower(:1), upper(:1), options%it)
        if (.not. is_near(r%integral, log(7/3.0_dp))) error stop "principal value"

        ! A polymorphic copy goes through the library's table for the type.
        r = singint_integrate(wave, lower(:1), upper(:1))
        allocate (copy, source=r)
        select type (copy)
        type is (singint_result)
            if (.not. is_near(copy%integrals(2), 1 - cos(1.0_dp))) error stop "complex"
        class default
            error stop "copy"
        end select
    end subroutine functions

    subroutine objects()
        type(ramp) :: plain
        type(watched_ramp) :: f
        type(singint_result) :: r

        plain = ramp(1, .false., .false., 2.0_dp)
        if (plain%ncomp /= 1 .or. plain%slope /= 2) error stop "constructor"
        plain%variable(2) = .true.
        r = singint_integrate(plain, lower, upper)
        if (.not. is_near(r%integral, 1.0_dp)) error stop "inherited procedures"

        f = watched_ramp(slope=6)
        r = singint_integrate(f, lower, upper, singint_options(atol=1e-3_dp, &
                                                               method=singint_method_rec))
        if (.not. is_near(f%covered, 1.0_dp)) error stop "cell"
        f%variable(2) = .true.
        r = singint_integrate(f, lower, upper)
        if (.not. is_near(r%integral, 2.0_dp)) error stop "limits"
        if (.not. is_near(f%reported, 2.0_dp)) error stop "progress"
        f%is_impatient = .true.
        r = singint_integrate(f, lower, upper, singint_options(rtol=1e-15_dp, max_evals=10**9, &
                                                               method=singint_method_mc))
        if (r%status /= singint_stopped) error stop "interrupt"
    end subroutine objects

    subroutine families()
        type(ramps) :: f
        type(singint_results) :: r

        f = ramps(slopes=[3, 6])
        f%variable(2) = .true.
        r = singint_integrate_many(f, spread(lower, 2, 2), spread(upper, 2, 2), singint_options())
        if (r%status /= singint_success .or. any(r%nfev <= 0)) error stop "many"
        if (.not. is_near(r%integrals(1, 2), 2.0_dp)) error stop "family"
    end subroutine families

    logical function is_near(value, expected)
        real(dp), intent(in) :: value, expected

        is_near = abs(value - expected) < 1e-5_dp
    end function is_near
end program caller
