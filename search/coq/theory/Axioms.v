(** ** The axioms as data, which a certificate can name *)

Inductive on_allocations := Efp | Sefp | Befp | Pep | Ef (count : nat) | Efx | Prop1 | Mms.
Inductive name :=
  | Post (x : on_allocations) | Efa | Sefa | Pea | Proportional | Ete | Welfare | Egalitarian | Stays (c : class)
  | Sp | Osp | Step | Memoryless.

(** One factor, or any that is better. *)
Inductive bar := Exactly (factor : Q) | Beyond (factor : Q).
Definition axiom := (name * bar)%type.

Definition admits s b (alpha : R) :=
  match b, items_are s with
  | Exactly factor, _ => alpha = Q2R factor
  | Beyond factor, goods => Q2R factor < alpha
  | Beyond factor, chores => alpha < Q2R factor
  end.

Lemma admits_1 s : admits s (Exactly 1) 1.
Proof. symmetry. apply real_1. Qed.

Definition condition s x alpha :=
  match x with
  | Efp => EFP s alpha | Sefp => SEFP s | Befp => BEFP s | Pep => PEP s
  | Ef count => EF s count alpha | Efx => EFX s alpha | Prop1 => PROP1 s alpha | Mms => MMS s alpha
  end.

Definition property s x alpha : mechanism -> Prop :=
  match x with
  | Post x => ex_post s (condition s x alpha)
  | Efa => ex_ante s (EFA s alpha) | Sefa => ex_ante s (SEFA s) | Pea => ex_ante s (PEA s)
  | Proportional => ex_ante s (PROP s alpha) | Ete => ex_ante s (ETE s) | Stays c => ex_ante s (stays_in c)
  | Welfare => ex_ante s (WELFARE s alpha) | Egalitarian => ex_ante s (EGALITARIAN s alpha)
  | Sp => SP s | Osp => OSP s | Step => STEP s | Memoryless => MEMORYLESS s
  end.

Definition has s M (x : axiom) := exists alpha, admits s (snd x) alpha /\ property s (fst x) alpha M.

(** Shows that the statement's hypotheses give the next axiom of the list, at this factor. *)
Ltac at_factor alpha :=
  apply Forall_cons; [exists alpha; split; [unfold admits, Q2R; simpl; lra | assumption] |].
