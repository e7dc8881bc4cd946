(** ** Multipliers, with case splits

    No probability is below 0. So facts cannot all be true if a weighted sum of them has no positive coefficient, and
    either has a negative constant or takes in a strict fact. *)

Inductive refutation :=
  | Combine (multipliers : list (nat * Q))
  | Split (place : nat) (if_first if_a_later : refutation).

Definition knowledge := nat -> list fact.
Definition assuming (known : knowledge) place alternatives : knowledge :=
  fun other => if other =? place then alternatives else known other.

Definition weighted (alternatives : list fact) (x : Q) : option (bool * form) :=
  match alternatives with
  | [(Zero, f)] => Some (false, times x f)
  | [(NotBelowZero, f)] => if less 0 x then Some (false, times x f) else None
  | [(AboveZero, f)] => if less 0 x then Some (true, times x f) else None
  | _ => None
  end.

(** The weighted sum, which is 0 or more; and whether it is more. *)
Fixpoint combined (known : knowledge) multipliers : option (bool * form) :=
  match multipliers with
  | [] => Some (false, [])
  | (place, x) :: rest =>
      match weighted (known place) x, combined known rest with
      | Some (strict, f), Some (strict', g) => Some (strict || strict', f ++ g)
      | _, _ => None
      end
  end.

Fixpoint closes (known : knowledge) (step : refutation) : bool :=
  match step with
  | Combine multipliers =>
      match combined known multipliers with
      | Some (strict, f) =>
          let opposite := collect (less_of [] f) in
          never_negative opposite && (strict || has_positive_constant opposite)
      | None => false
      end
  | Split place if_first if_a_later =>
      match known place with
      | first :: later =>
          closes (assuming known place [first]) if_first && closes (assuming known place later) if_a_later
      | [] => false
      end
  end.

Definition refutes s c axioms constraints :=
  let listed := map (facts s c axioms) constraints in closes (fun place => nth place listed nothing).

Definition bounded s M (found : option (bool * form)) :=
  match found with Some (strict, f) => if strict then 0 < eval s M f else 0 <= eval s M f | None => True end.

Lemma weighted_sound s M alternatives x : Exists (is_true s M) alternatives -> bounded s M (weighted alternatives x).
Proof.
  destruct alternatives as [|[sign f] [|]]; [easy | | now destruct sign].
  intros [H | []%Exists_nil]%Exists_cons. unfold is_true in H.
  destruct sign; simpl in *; try (destruct less eqn:?; [|easy]); decode; simpl; rewrite eval_times; nra.
Qed.

Lemma combined_sound s M known multipliers :
  (forall place, Exists (is_true s M) (known place)) -> bounded s M (combined known multipliers).
Proof.
  intros K. induction multipliers as [|[place x] rest IH]; simpl; [now right|].
  pose proof (weighted_sound s M _ x (K place)).
  destruct weighted as [[[] ?]|], combined as [[[] ?]|]; simpl in *; rewrite ?eval_app; lra.
Qed.

Lemma closes_sound s M step : online s M ->
  forall known, closes known step = true -> ~ forall place, Exists (is_true s M) (known place).
Proof.
  intros is_online. induction step as [multipliers | place ? first_fails ? later_fail]; cbn [closes]; intros known H K.
  - pose proof (combined_sound s M known multipliers K) as B. destruct combined as [[strict f]|]; [|easy].
    apply andb_prop in H as [[weak sharp]%(sign_sound s M is_online) H].
    rewrite eval_collect, eval_less_of, eval_nil in *. destruct strict; [|apply sharp in H]; simpl in B; lra.
  - pose proof (K place) as either. destruct (known place); [easy|]. apply andb_prop in H as [H1 H2].
    apply Exists_cons in either as [|]; [apply (first_fails _ H1) | apply (later_fail _ H2)];
      intros other; unfold assuming; destruct (other =? place); auto.
Qed.

Theorem multipliers_sound s c axioms constraints step M :
  refutes s c axioms constraints step = true -> online s M -> in_class s c M -> Forall (has s M) axioms -> False.
Proof.
  intros H is_online member all. apply (closes_sound s M _ is_online _ H). intros place.
  destruct (nth_in_or_default place (map (facts s c axioms) constraints) nothing) as [(x & <- & _)%in_map_iff | ->].
  - now apply facts_true.
  - apply nothing_true.
Qed.
